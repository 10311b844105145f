package dev.stoma.internal.policy.jose;

import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.cert.CertificateFactory;
import java.security.spec.EdECPrivateKeySpec;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.NamedParameterSpec;
import java.security.spec.X509EncodedKeySpec;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import javax.crypto.spec.SecretKeySpec;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.AsymmetricJWK;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.KeyOperation;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.jwk.OctetKeyPair;
import dev.stoma.internal.policy.auth.Claims;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.ssl.pem.PemContent;
import org.springframework.util.Assert;

/**
 * Reads keys from text. A bad key throws an {@link IllegalArgumentException} whose
 * message quotes none of the text.
 */
public final class KeyFormats {

	private static final Pattern PEM = Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \\1-----",
			Pattern.DOTALL);

	/** Environment variables often hold a line break as a backslash and a letter. */
	private static final Pattern PEM_SPACING = Pattern.compile("\\s|\\\\[rn]");

	private static final String ED25519_INFO = "302a300506032b6570032100";

	private static final String RSA_ALGORITHM_ID = "300d06092a864886f70d0101010500";

	private KeyFormats() {
	}

	static boolean isKeyText(String text) {
		return text.contains("-----BEGIN") || text.startsWith("{");
	}

	public static SigningKey secret(String text) {
		require(!text.contains("-----BEGIN"),
				"This is a PEM key, not a shared secret. Give it as the public or private key");
		byte[] bytes = text.startsWith("base64:")
				? base64(text.substring("base64:".length()).replace('-', '+').replace('_', '/'))
				: text.getBytes(StandardCharsets.UTF_8);
		require(bytes.length >= 32, "A secret needs at least 32 bytes. Make one with: openssl rand -hex 32");
		return SigningKey.of(new SecretKeySpec(bytes, "HMAC"));
	}

	/** The keys in PEM blocks, a JWK or a JWK set. */
	public static List<SigningKey> publicKeys(String text) {
		List<SigningKey> keys = new ArrayList<>();
		if (text.startsWith("{")) {
			Map<String, Object> json = json(text);
			for (Object member : (json.get("keys") instanceof List<?> members) ? members : List.of(json)) {
				require(!(member instanceof Map<?, ?> jwk && jwk.containsKey("d")),
						"This is a private key. Give its public half");
			}
			keys.addAll(json.containsKey("keys") ? keySet(json) : List.of(jwk(json, KeyOperation.VERIFY)));
		}
		for (Matcher block = PEM.matcher(text); block.find();) {
			require(!block.group(1).contains("PRIVATE"), "This is a private key. Give its public half");
			keys.add(SigningKey.of(publicKey(block.group(1), base64(block.group(2)))));
		}
		require(!keys.isEmpty(), "No public key was found. Give a whole PEM key or certificate, or a JWK");
		keys.forEach(KeyFormats::requireUsable);
		return keys;
	}

	static SigningKey privateKey(String text) {
		if (text.startsWith("{")) {
			return requireUsable(jwk(json(text), KeyOperation.SIGN));
		}
		require(!text.contains("ENCRYPTED"), "The key has a password. Remove it with: openssl pkey -in key.pem");
		for (Matcher block = PEM.matcher(text); block.find();) {
			if (block.group(1).endsWith("PRIVATE KEY")) {
				return requireUsable(SigningKey.of(privateKey(block.group(1), base64(block.group(2)))));
			}
		}
		throw new IllegalArgumentException("No private key was found. Give a whole PEM private key, or a JWK with 'd'");
	}

	/** The members of a JWK set that can verify. Others are passed over (RFC 7517). */
	static List<SigningKey> keySet(Map<String, Object> json) {
		if (!(json.get("keys") instanceof List<?> members)) {
			throw new IllegalArgumentException("A key set needs a list named 'keys'");
		}
		List<SigningKey> keys = new ArrayList<>();
		for (Object member : members) {
			try {
				keys.add(requireUsable(jwk(Claims.object(member), KeyOperation.VERIFY)));
			}
			catch (IllegalArgumentException ex) {
				// A provider may publish keys for other purposes beside its signing keys.
			}
		}
		return keys;
	}

	private static SigningKey jwk(Map<String, Object> json, KeyOperation operation) {
		JWK jwk;
		Key key;
		try {
			jwk = JWK.parse(json);
			key = material(jwk, operation == KeyOperation.SIGN);
		}
		catch (ParseException | JOSEException | GeneralSecurityException | RuntimeException ex) {
			throw new IllegalArgumentException("The JWK is malformed");
		}
		if (key == null) {
			throw new IllegalArgumentException("The JWK must be an RSA, EC or Ed25519 "
					+ ((operation == KeyOperation.SIGN) ? "private key" : "public key"));
		}
		require((jwk.getKeyUse() == null || jwk.getKeyUse().equals(KeyUse.SIGNATURE))
				&& (jwk.getKeyOperations() == null || jwk.getKeyOperations().contains(operation)),
				"The JWK's 'use' or 'key_ops' does not allow it to " + operation.identifier());
		return SigningKey.of(jwk.getKeyID(), key, Objects.toString(jwk.getAlgorithm(), null));
	}

	private static @Nullable Key material(JWK jwk, boolean signing) throws JOSEException, GeneralSecurityException {
		if (!(jwk instanceof AsymmetricJWK pair) || (signing && !jwk.isPrivate())) {
			return null;
		}
		if (!(jwk instanceof OctetKeyPair octets)) {
			return signing ? pair.toPrivateKey() : pair.toPublicKey();
		}
		// Nimbus converts these only with Tink.
		if (!octets.getCurve().equals(Curve.Ed25519)) {
			return null;
		}
		KeyFactory factory = KeyFactory.getInstance("Ed25519");
		return signing
				? factory.generatePrivate(new EdECPrivateKeySpec(NamedParameterSpec.ED25519, octets.getDecodedD()))
				: factory.generatePublic(new X509EncodedKeySpec(
						HexFormat.of().parseHex(ED25519_INFO + HexFormat.of().formatHex(octets.getDecodedX()))));
	}

	private static PublicKey publicKey(String label, byte[] der) {
		try {
			if (label.equals("CERTIFICATE")) {
				return CertificateFactory.getInstance("X.509")
					.generateCertificate(new ByteArrayInputStream(der))
					.getPublicKey();
			}
			X509EncodedKeySpec info = new X509EncodedKeySpec(label.equals("RSA PUBLIC KEY") ? rsaKeyInfo(der) : der);
			for (String kind : List.of("RSA", "EC", "RSASSA-PSS")) {
				try {
					return KeyFactory.getInstance(kind).generatePublic(info);
				}
				catch (InvalidKeySpecException ex) {
					// The JDK cannot detect a key's algorithm, so try the next.
				}
			}
			return KeyFactory.getInstance("Ed25519").generatePublic(info);
		}
		catch (GeneralSecurityException ex) {
			throw new IllegalArgumentException("The PEM block is not an RSA, EC or Ed25519 public key or certificate");
		}
	}

	/** Wraps a PKCS #1 key as the SubjectPublicKeyInfo that the JDK reads. */
	private static byte[] rsaKeyInfo(byte[] pkcs1) {
		return HexFormat.of()
			.parseHex("3082%04x%s0382%04x00%s".formatted(pkcs1.length + 20, RSA_ALGORITHM_ID, pkcs1.length + 1,
					HexFormat.of().formatHex(pkcs1)));
	}

	private static Key privateKey(String label, byte[] der) {
		String tidy = "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(label,
				Base64.getMimeEncoder().encodeToString(der), label);
		try {
			return Objects.requireNonNull(PemContent.of(tidy).getPrivateKey());
		}
		catch (RuntimeException ex) {
			throw new IllegalArgumentException("The PEM block is not an RSA, EC or Ed25519 private key");
		}
	}

	private static Map<String, Object> json(String text) {
		Map<String, Object> json = Claims.parse(text.getBytes(StandardCharsets.UTF_8));
		if (json == null) {
			throw new IllegalArgumentException("The JWK is not valid JSON");
		}
		return json;
	}

	private static byte[] base64(String text) {
		try {
			return Base64.getDecoder().decode(PEM_SPACING.matcher(text).replaceAll(""));
		}
		catch (IllegalArgumentException ex) {
			throw new IllegalArgumentException("The key is not valid Base64");
		}
	}

	private static SigningKey requireUsable(SigningKey key) {
		require(!key.algorithms().isEmpty(), "The key fits no algorithm. Use RSA of at least 2048 bits, "
				+ "EC on P-256, P-384 or P-521, or Ed25519; a JWK's 'alg' must suit it");
		return key;
	}

	private static void require(boolean ok, String problem) {
		Assert.isTrue(ok, problem);
	}

}
