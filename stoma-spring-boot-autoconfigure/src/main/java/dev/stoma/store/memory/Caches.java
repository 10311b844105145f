package dev.stoma.store.memory;

import java.time.Clock;
import java.util.concurrent.TimeUnit;

import com.github.benmanes.caffeine.cache.Caffeine;

final class Caches {

	private Caches() {
	}

	/**
	 * A cache that tells time by the clock, and does its upkeep on the caller's thread.
	 */
	static Caffeine<Object, Object> on(Clock clock) {
		return Caffeine.newBuilder()
			.executor(Runnable::run)
			.ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()));
	}

}
