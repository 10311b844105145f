package dev.stoma.internal.support;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** SHA-2 digests of bodies, and of keys that must be short or opaque. */
public final class Digests {

	/** Finding the provider costs more than hashing a key. */
	private static final ThreadLocal<MessageDigest> SHA_256 = ThreadLocal.withInitial(() -> instance("SHA-256"));

	private Digests() {
	}

	public static byte[] sha256(byte[] bytes) {
		return SHA_256.get().digest(bytes);
	}

	public static byte[] sha512(byte[] bytes) {
		return instance("SHA-512").digest(bytes);
	}

	private static MessageDigest instance(String algorithm) {
		try {
			return MessageDigest.getInstance(algorithm);
		}
		catch (NoSuchAlgorithmException ex) {
			throw new IllegalStateException("Every JDK has " + algorithm, ex);
		}
	}

	public static String sha256Hex(String text) {
		return HexFormat.of().formatHex(sha256(text.getBytes(StandardCharsets.UTF_8)));
	}

}
