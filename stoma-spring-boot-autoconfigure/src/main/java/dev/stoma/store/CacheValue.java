package dev.stoma.store;

/**
 * What the cache keeps under a key. A store in this process holds the object itself; any
 * other holds {@link #toBytes()} and answers with {@link #of(byte[])}.
 */
public interface CacheValue {

	/** The value in a versioned format. The array must not be changed. */
	byte[] toBytes();

	/** Roughly how many bytes of memory the value takes. */
	default long size() {
		return toBytes().length;
	}

	/** A value that has been read back. */
	static CacheValue of(byte[] bytes) {
		return () -> bytes;
	}

}
