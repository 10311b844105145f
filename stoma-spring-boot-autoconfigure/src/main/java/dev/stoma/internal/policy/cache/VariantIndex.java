package dev.stoma.internal.policy.cache;

import java.util.List;

import dev.stoma.store.CacheValue;

/**
 * Stored under a key whose responses have {@code Vary}, to say which headers select the
 * variant.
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
