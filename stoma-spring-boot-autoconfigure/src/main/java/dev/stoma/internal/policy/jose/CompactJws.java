package dev.stoma.internal.policy.jose;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.text.ParseException;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import com.nimbusds.jose.JOSEObject;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.util.Base64URL;
import dev.stoma.internal.policy.auth.Claims;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * A JWS in compact form (RFC 7515), parsed but not verified. Nimbus's {@code JWSObject}
 * does not serve here: it skips stray characters, so that one token has many spellings,
 * and it reads an unencoded payload (RFC 7797) as text.
 *
 * @param header the protected header
 * @param algorithm the algorithm that it names
 * @param payload empty if detached
 * @param signature the signature
 * @param padding what ends the payload's segment, and was signed with it
 */
@SuppressWarnings("ArrayRecordComponent")
public record CompactJws(JWSHeader header, SignatureAlgorithm algorithm, byte[] payload, Base64URL signature,
		String padding) {

	public static final int MAX_LENGTH = 16 * 1024;

	private static final Base64.Encoder ENCODER = Base64.getUrlEncoder().withoutPadding();

	/** Others, such as {@code jku} and {@code jwk}, cannot be trusted and are ignored. */
	private static final Set<String> USED_PARAMETERS = Set.of("alg", "kid", "typ", "crit", "b64");

	/** Null if it is malformed, too long, or uses an unknown algorithm or extension. */
	public static @Nullable CompactJws parse(String text) {
		return parse(text, false);
	}

	/** The same, where segments may end with {@code =} if {@code padded}. */
	public static @Nullable CompactJws parse(String text, boolean padded) {
		try {
			Base64URL[] parts = (text.length() <= MAX_LENGTH) ? JOSEObject.split(text) : new Base64URL[0];
			Map<String, Object> json = (parts.length == 3) ? Claims.parse(decode(parts[0], padded)) : null;
			SignatureAlgorithm algorithm = (json != null) ? SignatureAlgorithm.named(json.get("alg")) : null;
			if (json == null || algorithm == null || !isUnderstood(json) || decode(parts[2], padded).length == 0) {
				return null;
			}
			Map<String, Object> used = new HashMap<>(json);
			used.keySet().retainAll(USED_PARAMETERS);
			JWSHeader header = JWSHeader.parse(used, parts[0]);
			return new CompactJws(header, algorithm,
					header.isBase64URLEncodePayload() ? decode(parts[1], padded)
							: parts[1].toString().getBytes(StandardCharsets.ISO_8859_1),
					parts[2], (padded && parts[1].toString().endsWith("="))
							? parts[1].toString().substring(parts[1].toString().indexOf('=')) : "");
		}
		catch (ParseException | IllegalArgumentException ex) {
			return null;
		}
	}

	/** The only extension known is RFC 7797's, which must be declared critical. */
	private static boolean isUnderstood(Map<String, Object> header) {
		return header.containsKey("crit") ? List.of("b64").equals(header.get("crit")) && header.containsKey("b64")
				: !Boolean.FALSE.equals(header.get("b64"));
	}

	private static byte[] decode(Base64URL part, boolean padded) {
		byte[] bytes = Base64.getUrlDecoder().decode(part.toString());
		Assert.isTrue(ENCODER.encodeToString(bytes).equals(padded ? part.toString().replace("=", "") : part.toString()),
				"Not the canonical spelling");
		return bytes;
	}

	@Nullable String keyId() {
		return this.header.getKeyID();
	}

	/** The {@code typ} header. */
	public @Nullable String type() {
		return Objects.toString(this.header.getType(), null);
	}

	public boolean isEncoded() {
		return this.header.isBase64URLEncodePayload();
	}

	/** The key that signed this header together with the content, if one did. */
	@Nullable SigningKey signer(List<SigningKey> keys, byte[] content) {
		byte[] start = (this.header.toBase64URL() + ".").getBytes(StandardCharsets.US_ASCII);
		byte[] rest = isEncoded() ? (ENCODER.encodeToString(content) + this.padding).getBytes(StandardCharsets.US_ASCII)
				: content;
		byte[] input = ByteBuffer.allocate(start.length + rest.length).put(start).put(rest).array();
		return keys.stream()
			.filter((key) -> keyId() == null || key.id() == null || key.id().equals(keyId()))
			.filter((key) -> key.verifies(this.algorithm, input, this.signature))
			.findFirst()
			.orElse(null);
	}

}
