package dev.stoma.internal.policy.cache;

import java.util.List;

import dev.stoma.store.CacheValue;

/**
 * Stands under a key whose responses vary, and says by what.
 *
 * @param names the request headers that select a variant
 * @param keepUntil when the last known variant leaves the store
 */
record VariantIndex(List<String> names, long keepUntil) implements CacheValue {

	@Override
	public byte[] toBytes() {
		return CacheCodec.encode(this);
	}

}
