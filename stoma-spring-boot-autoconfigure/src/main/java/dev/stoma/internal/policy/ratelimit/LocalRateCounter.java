package dev.stoma.internal.policy.ratelimit;

import java.time.Clock;
import java.util.concurrent.TimeUnit;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.internal.store.PermitCounter;
import dev.stoma.store.Allowance;
import dev.stoma.store.Quota;
import reactor.core.publisher.Mono;

/**
 * Counts on by itself while the store gives no answer, from the last remainder that it
 * heard.
 */
final class LocalRateCounter {

	private static final int MAX_KEYS = 100_000;

	private final Quota quota;

	private final Clock clock;

	private final boolean follows;

	private final Cache<String, PermitCounter> counters;

	/**
	 * @param follows whether to keep track of the answers; a store in this process seldom
	 * fails, and is spared the cost
	 */
	LocalRateCounter(Quota quota, Clock clock, boolean follows) {
		this.follows = follows;
		this.quota = quota;
		this.clock = clock;
		this.counters = Caffeine.newBuilder()
			.executor(Runnable::run)
			.ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
			.maximumSize(MAX_KEYS)
			.expireAfterAccess(quota.window())
			.build();
	}

	/** The store's answer, or failing that this gateway's own. */
	Mono<Allowance> backUp(String key, Mono<Allowance> answer) {
		return (this.follows ? answer.doOnNext((heard) -> counter(key).follow(this.quota, heard, this.clock)) : answer)
			.onErrorComplete()
			.switchIfEmpty(Mono.fromSupplier(() -> counter(key).take(this.quota, this.clock)));
	}

	private PermitCounter counter(String key) {
		return this.counters.get(key, (absent) -> new PermitCounter(this.quota.window()));
	}

}
