package dev.stoma.store.redis;

import java.time.Duration;

import dev.stoma.store.CacheEntry;
import dev.stoma.store.CacheKey;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CacheValue;

import org.springframework.util.unit.DataSize;

/** The calls that the cache policy makes to its store. */
final class CacheCalls {

	private CacheCalls() {
	}

	static CacheStore.Region region(RedisStores stores) {
		return stores.cache().region("r", DataSize.ofMegabytes(64));
	}

	static CacheKey key(String target) {
		return CacheKey.of("route", "s", target);
	}

	static CacheEntry entry(String target, int size) {
		return CacheEntry.of(key(target), CacheValue.of(new byte[size]), Duration.ofHours(1))
			.request("GET", "host", target);
	}

	static boolean put(CacheStore.Region region, String target, int size) {
		return put(region, entry(target, size));
	}

	static boolean put(CacheStore.Region region, CacheEntry entry) {
		return region.mark(entry.key()).flatMap((mark) -> region.put(entry, mark)).block();
	}

	static boolean isHit(CacheStore.Region region, String target) {
		return region.get(key(target)).block() != null;
	}

}
