package dev.stoma.testing;

import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.MessageDigest;
import java.security.Signature;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PSSParameterSpec;
import java.util.Arrays;
import java.util.Base64;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;

import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

import org.jspecify.annotations.Nullable;

/**
 * Keys, tokens and signatures made with the JDK's primitives and none of the code under
 * test. JSON is written with single quotes.
 */
public final class Signing {

	public static final String SECRET = "0123456789abcdef".repeat(4);

	public static final String FOREVER = "'exp':32503680000";

	private static final Map<String, KeyPair> PAIRS = new ConcurrentHashMap<>();

	private Signing() {
	}

	/** The key pair for a JOSE algorithm. */
	public static KeyPair pair(String algorithm) {
		return PAIRS.computeIfAbsent(algorithm.matches("[RP]S.*") ? "RSA" : algorithm, (kind) -> switch (kind) {
			case "RSA" -> generate("RSA", 2048);
			case "EdDSA" -> generate("Ed25519", 255);
			default -> generate("EC", kind.equals("ES512") ? 521 : Integer.parseInt(kind.substring(2)));
		});
	}

	public static KeyPair generate(String kind, int bits) {
		return checked(() -> {
			KeyPairGenerator generator = KeyPairGenerator.getInstance(kind);
			generator.initialize(bits);
			return generator.generateKeyPair();
		});
	}

	public static String pem(Key key) {
		String label = key.getFormat().equals("X.509") ? "PUBLIC KEY" : "PRIVATE KEY";
		return "-----BEGIN " + label + "-----\n" + Base64.getMimeEncoder().encodeToString(key.getEncoded())
				+ "\n-----END " + label + "-----\n";
	}

	public static String jwk(KeyPair pair, String members) {
		byte[] encoded = pair.getPublic().getEncoded();
		int end = encoded.length;
		String key = "'kty':'OKP','crv':'Ed25519','x':'" + encode(Arrays.copyOfRange(encoded, end - 32, end)) + "'";
		if (pair.getPublic() instanceof RSAPublicKey rsa) {
			key = "'kty':'RSA','e':'AQAB','n':'" + encode(rsa.getModulus().toByteArray()) + "'";
		}
		else if (pair.getPublic() instanceof ECPublicKey ec) {
			int bits = ec.getParams().getCurve().getField().getFieldSize();
			int size = (bits + 7) / 8;
			key = "'kty':'EC','crv':'P-%d','x':'%s','y':'%s'".formatted(bits,
					encode(Arrays.copyOfRange(encoded, end - 2 * size, end - size)),
					encode(Arrays.copyOfRange(encoded, end - size, end)));
		}
		return json("{" + key + (members.isEmpty() ? "" : "," + members) + "}");
	}

	public static String keySet(String... keys) {
		return "{\"keys\":[" + String.join(",", keys) + "]}";
	}

	/** An HS256 token with these claims, and a far expiry unless they have one. */
	public static String token(String claims) {
		return jws("HS256", null, "", "{" + claims + (claims.contains("'exp'") ? "" : "," + FOREVER) + "}");
	}

	public static String jws(String algorithm, @Nullable KeyPair pair, String moreHeader, String payload) {
		String input = part("{'alg':'" + algorithm + "'" + moreHeader + "}") + "." + part(payload);
		return input + "." + encode(sign(algorithm, pair, input));
	}

	public static byte[] sign(String algorithm, @Nullable KeyPair pair, String input) {
		return checked(() -> {
			if (algorithm.startsWith("HS")) {
				Mac mac = Mac.getInstance("HmacSHA" + algorithm.substring(2));
				mac.init(new SecretKeySpec(bytes(SECRET), mac.getAlgorithm()));
				return mac.doFinal(bytes(input));
			}
			Signature signer = engine(algorithm);
			signer.initSign(((pair != null) ? pair : pair(algorithm)).getPrivate());
			signer.update(bytes(input));
			return signer.sign();
		});
	}

	public static boolean verifies(String algorithm, String input, byte[] signature) {
		return algorithm.startsWith("HS") ? Arrays.equals(sign(algorithm, null, input), signature) : checked(() -> {
			Signature verifier = engine(algorithm);
			verifier.initVerify(pair(algorithm).getPublic());
			verifier.update(bytes(input));
			return verifier.verify(signature);
		});
	}

	private static Signature engine(String algorithm) throws GeneralSecurityException {
		String bits = algorithm.substring(2);
		Signature engine = Signature.getInstance(switch (algorithm.substring(0, 2)) {
			case "RS" -> "SHA" + bits + "withRSA";
			case "ES" -> "SHA" + bits + "withECDSAinP1363Format";
			case "PS" -> "RSASSA-PSS";
			default -> "Ed25519";
		});
		if (algorithm.startsWith("PS")) {
			engine.setParameter(new PSSParameterSpec("SHA-" + bits, "MGF1", new MGF1ParameterSpec("SHA-" + bits),
					Integer.parseInt(bits) / 8, 1));
		}
		return engine;
	}

	public static byte[] digest(String algorithm, String text) {
		return checked(() -> MessageDigest.getInstance(algorithm).digest(bytes(text)));
	}

	public static String base64(byte[] bytes) {
		return Base64.getEncoder().encodeToString(bytes);
	}

	public static String basic(String pair) {
		return "Authorization: Basic " + base64(bytes(pair));
	}

	public static String bearer(String token) {
		return "Authorization: Bearer " + token;
	}

	public static String part(String json) {
		return encode(bytes(json(json)));
	}

	public static String encode(byte[] bytes) {
		return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
	}

	public static String json(String singleQuoted) {
		return singleQuoted.replace('\'', '"');
	}

	public static byte[] bytes(String text) {
		return text.getBytes(StandardCharsets.UTF_8);
	}

	private static <T> T checked(Callable<T> work) {
		try {
			return work.call();
		}
		catch (Exception ex) {
			throw new IllegalStateException(ex);
		}
	}

}
