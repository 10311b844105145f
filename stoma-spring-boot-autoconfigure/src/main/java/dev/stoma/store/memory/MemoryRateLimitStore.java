package dev.stoma.store.memory;

import java.time.Clock;
import java.time.Duration;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.stoma.store.Allowance;
import dev.stoma.store.Quota;
import dev.stoma.store.RateLimitStore;
import reactor.core.publisher.Mono;

final class MemoryRateLimitStore implements RateLimitStore {

	private final Clock clock;

	private final Cache<Key, Counter> counters;

	MemoryRateLimitStore(Clock clock, int maxKeys) {
		this.clock = clock;
		this.counters = Caches.on(clock)
			.maximumSize(maxKeys)
			.expireAfter(Expiry.<Key, Counter>accessing((key, counter) -> counter.window))
			.build();
	}

	@Override
	public Mono<Allowance> take(Quota quota, String key) {
		return Mono
			.fromSupplier(() -> this.counters.get(new Key(quota.id(), key), (absent) -> new Counter(quota.window()))
				.take(quota, this.clock));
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

	private static final class Counter {

		private final Duration window;

		/** When the window opened, or when the bucket was last brought up to date. */
		private long since;

		/**
		 * Permits used. A bucket counts each as the window's milliseconds, so that a
		 * millisecond gives back a whole number.
		 */
		private double used;

		Counter(Duration window) {
			this.window = window;
		}

		synchronized Allowance take(Quota quota, Clock clock) {
			long now = clock.millis();
			// A clock set back must not lengthen the wait.
			this.since = Math.min(this.since, now);
			return (quota.algorithm() == Quota.Algorithm.FIXED_WINDOW)
					? fromWindow(quota.max(), this.window.toMillis(), now)
					: fromBucket(quota.max(), this.window.toMillis(), now);
		}

		private Allowance fromWindow(int max, long window, long now) {
			if (this.used == 0 || now - this.since >= window) {
				this.since = now;
				this.used = 0;
			}
			Duration left = Duration.ofMillis(this.since + window - now);
			if (this.used >= max) {
				return Allowance.refused(left, left);
			}
			this.used++;
			return Allowance.granted(max - (int) this.used, left);
		}

		private Allowance fromBucket(int max, long window, long now) {
			double capacity = (double) max * window;
			this.used = Math.max(0, this.used - (double) (now - this.since) * max);
			this.since = now;
			if (this.used + window > capacity) {
				return Allowance.refused(timeToRefill(this.used + window - capacity, max),
						timeToRefill(this.used, max));
			}
			this.used += window;
			return Allowance.granted((int) ((capacity - this.used) / window), timeToRefill(this.used, max));
		}

		private static Duration timeToRefill(double amount, int max) {
			return Duration.ofMillis((long) Math.ceil(amount / max));
		}

	}

}
