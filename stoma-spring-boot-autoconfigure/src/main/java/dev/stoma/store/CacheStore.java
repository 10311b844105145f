package dev.stoma.store;

import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Holds cached responses. It knows nothing of HTTP's rules: it keeps values, and forgets
 * those that a purge names. Implementations must not block.
 */
public interface CacheStore {

	/**
	 * Opens the part of the store that one {@code cache} policy uses.
	 * @param id names the policy, the same on every instance of the gateway
	 * @param maxSize the most that it may hold in this process's memory
	 * @return the region
	 */
	Region region(String id, DataSize maxSize);

	/**
	 * Removes the matching entries of all regions.
	 * @param filter what to remove
	 * @return how many there were, not counting {@link CacheEntry#isIndex() indexes}
	 */
	Mono<Long> purge(CacheFilter filter);

	/** One policy's entries. */
	interface Region extends AutoCloseable {

		/** The value under a key, or nothing. */
		Mono<CacheValue> get(CacheKey key);

		/**
		 * Notes the present moment, before a fetch, in a form that {@link #put} reads.
		 */
		Mono<Long> mark(CacheKey key);

		/**
		 * Stores an entry, unless a purge since the mark may have matched it.
		 * @param entry the entry, which replaces any other under its key
		 * @param mark from {@link #mark}, for this key or another variant of it
		 * @return whether it was stored
		 */
		Mono<Boolean> put(CacheEntry entry, long mark);

		/** Removes the value under a key, if there is one. */
		Mono<Void> remove(CacheKey key);

		/** Releases what the region holds in this process. */
		@Override
		default void close() {
		}

	}

}
