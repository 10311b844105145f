package dev.stoma.internal.support;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** SHA-2 digests of bodies, and of keys that must be short or opaque. */
public final class Digests {

	private Digests() {
	}

	public static byte[] sha256(byte[] bytes) {
		return digest("SHA-256", bytes);
	}

	public static byte[] sha512(byte[] bytes) {
		return digest("SHA-512", bytes);
	}

	private static byte[] digest(String algorithm, byte[] bytes) {
		try {
			return MessageDigest.getInstance(algorithm).digest(bytes);
		}
		catch (NoSuchAlgorithmException ex) {
			throw new IllegalStateException("Every JDK has " + algorithm, ex);
		}
	}

	public static String sha256Hex(String text) {
		return HexFormat.of().formatHex(sha256(text.getBytes(StandardCharsets.UTF_8)));
	}

}
