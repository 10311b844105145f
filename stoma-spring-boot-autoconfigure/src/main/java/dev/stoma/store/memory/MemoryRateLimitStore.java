package dev.stoma.store.memory;

import java.time.Clock;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.stoma.internal.store.InProcessRateLimits;
import dev.stoma.internal.store.PermitCounter;
import dev.stoma.store.Allowance;
import dev.stoma.store.Quota;
import dev.stoma.store.RateLimitStore;
import reactor.core.publisher.Mono;

final class MemoryRateLimitStore implements RateLimitStore, InProcessRateLimits {

	private final Clock clock;

	private final Cache<Key, PermitCounter> counters;

	MemoryRateLimitStore(Clock clock, int maxKeys) {
		this.clock = clock;
		this.counters = Caches.on(clock)
			.maximumSize(maxKeys)
			.expireAfter(Expiry.<Key, PermitCounter>accessing((key, counter) -> counter.window()))
			.build();
	}

	@Override
	public Mono<Allowance> take(Quota quota, String key) {
		return take(quota, key, 1);
	}

	@Override
	public Mono<Allowance> take(Quota quota, String key, int permits) {
		return Mono.fromSupplier(
				() -> this.counters.get(new Key(quota.id(), key), (absent) -> new PermitCounter(quota.window()))
					.take(quota, permits, this.clock));
	}

	@Override
	public boolean isShared() {
		return false;
	}

	long size() {
		this.counters.cleanUp();
		return this.counters.estimatedSize();
	}

	private record Key(String quota, String caller) {
	}

}
