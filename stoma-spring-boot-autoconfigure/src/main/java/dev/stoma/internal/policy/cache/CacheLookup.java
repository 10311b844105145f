package dev.stoma.internal.policy.cache;

import dev.stoma.store.CacheKey;
import org.jspecify.annotations.Nullable;

/**
 * What the store holds for a request.
 *
 * @param key where the response is or would be, with its variant if that is known
 * @param index says by what the responses vary, if they do
 * @param stored the response, if there is one that this request may use
 * @param missReason the {@code fwd} of RFC 9211, for when there is none
 */
record CacheLookup(CacheKey key, @Nullable VariantIndex index, @Nullable StoredResponse stored, String missReason) {

	/** The {@code fwd} of RFC 9211. */
	String reason(long now) {
		if (this.stored == null) {
			return this.missReason;
		}
		return this.stored.freshness().isFresh(now) ? "request" : "stale";
	}

}
