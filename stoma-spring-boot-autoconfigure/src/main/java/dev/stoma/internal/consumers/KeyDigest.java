package dev.stoma.internal.consumers;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

import dev.stoma.internal.support.Digests;

/**
 * A key's SHA-256 digest.
 */
record KeyDigest(long first, long second, long third, long fourth) {

	static KeyDigest ofKey(String key) {
		return of(Digests.sha256(key.getBytes(StandardCharsets.UTF_8)));
	}

	static KeyDigest of(ApiKey key) {
		return of(HexFormat.of().parseHex(key.sha256()));
	}

	private static KeyDigest of(byte[] digest) {
		ByteBuffer words = ByteBuffer.wrap(digest);
		return new KeyDigest(words.getLong(), words.getLong(), words.getLong(), words.getLong());
	}

	/** Leaves out the digest, from which a weak key can be guessed. */
	@Override
	public String toString() {
		return "KeyDigest";
	}

}
