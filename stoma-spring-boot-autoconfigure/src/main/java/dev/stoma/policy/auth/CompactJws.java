package dev.stoma.policy.auth;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/**
 * A JWS in compact form (RFC 7515), parsed but not verified.
 */
final class CompactJws {

	static final int MAX_LENGTH = 16 * 1024;

	private static final Base64.Encoder ENCODER = Base64.getUrlEncoder().withoutPadding();

	private final String protectedPart;

	private final Algorithm algorithm;

	private final @Nullable String keyId;

	private final @Nullable String type;

	private final boolean encoded;

	private final byte[] payload;

	private final byte[] signature;

	private CompactJws(String protectedPart, Map<String, Object> header, Algorithm algorithm, byte[] payload,
			byte[] signature) {
		this.protectedPart = protectedPart;
		this.algorithm = algorithm;
		this.keyId = (String) header.get("kid");
		this.type = (header.get("typ") instanceof String text) ? text : null;
		this.encoded = isEncoded(header);
		this.payload = payload;
		this.signature = signature;
	}

	/** Null if it is malformed, too long, or uses an unknown algorithm or extension. */
	static @Nullable CompactJws parse(String text) {
		int first = text.indexOf('.');
		int second = text.indexOf('.', first + 1);
		if (text.length() > MAX_LENGTH || second < 0) {
			return null;
		}
		String protectedPart = text.substring(0, first);
		byte[] headerBytes = decode(protectedPart);
		Map<String, Object> header = (headerBytes != null) ? Claims.parse(headerBytes) : null;
		if (header == null || !isUnderstood(header)) {
			return null;
		}
		Algorithm algorithm = Algorithm.named(header.get("alg"));
		String middle = text.substring(first + 1, second);
		byte[] payload = isEncoded(header) ? decode(middle) : middle.getBytes(StandardCharsets.ISO_8859_1);
		byte[] signature = decode(text.substring(second + 1));
		return (algorithm != null && payload != null && signature != null && signature.length > 0)
				? new CompactJws(protectedPart, header, algorithm, payload, signature) : null;
	}

	/** The only extension known is RFC 7797's, which must be declared critical. */
	private static boolean isUnderstood(Map<String, Object> header) {
		if (header.get("kid") != null && !(header.get("kid") instanceof String)) {
			return false;
		}
		return header.containsKey("crit")
				? List.of("b64").equals(header.get("crit")) && header.get("b64") instanceof Boolean
				: !header.containsKey("b64") || Boolean.TRUE.equals(header.get("b64"));
	}

	private static boolean isEncoded(Map<String, Object> header) {
		return !Boolean.FALSE.equals(header.get("b64"));
	}

	/** Takes only the one canonical spelling, so that no token has a twin. */
	private static byte @Nullable [] decode(String part) {
		try {
			byte[] bytes = Base64.getUrlDecoder().decode(part);
			return encode(bytes).equals(part) ? bytes : null;
		}
		catch (IllegalArgumentException ex) {
			return null;
		}
	}

	static String encode(byte[] bytes) {
		return ENCODER.encodeToString(bytes);
	}

	Algorithm algorithm() {
		return this.algorithm;
	}

	@Nullable String keyId() {
		return this.keyId;
	}

	/** The {@code typ} header. */
	@Nullable String type() {
		return this.type;
	}

	boolean isEncoded() {
		return this.encoded;
	}

	byte[] payload() {
		return this.payload;
	}

	/** The key that signed this header together with the content, if one did. */
	@Nullable SigningKey signer(List<SigningKey> keys, byte[] content) {
		byte[] input = null;
		for (SigningKey key : keys) {
			if (key.algorithms().contains(this.algorithm)
					&& (this.keyId == null || key.id() == null || this.keyId.equals(key.id()))) {
				input = (input != null) ? input : signingInput(content);
				if (this.algorithm.verifies(key.material(), input, this.signature)) {
					return key;
				}
			}
		}
		return null;
	}

	private byte[] signingInput(byte[] content) {
		byte[] start = (this.protectedPart + ".").getBytes(StandardCharsets.US_ASCII);
		byte[] rest = this.encoded ? ENCODER.encode(content) : content;
		return ByteBuffer.allocate(start.length + rest.length).put(start).put(rest).array();
	}

}
