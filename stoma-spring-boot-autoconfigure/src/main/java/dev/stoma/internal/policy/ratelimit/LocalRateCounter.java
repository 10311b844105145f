package dev.stoma.internal.policy.ratelimit;

import java.time.Clock;
import java.util.concurrent.TimeUnit;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.internal.store.PermitCounter;
import dev.stoma.store.Allowance;
import dev.stoma.store.Quota;
import reactor.core.publisher.Mono;

/** Counts in memory while the store is down, starting from its last answer. */
final class LocalRateCounter {

	private static final int MAX_KEYS = 100_000;

	private final Quota quota;

	private final Clock clock;

	private final boolean tracksStore;

	private final Cache<String, PermitCounter> counters;

	/**
	 * @param tracksStore whether to record each answer of the store; not worth the cost
	 * for one in memory, which seldom fails
	 */
	LocalRateCounter(Quota quota, Clock clock, boolean tracksStore) {
		this.tracksStore = tracksStore;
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
	Mono<Allowance> withFallback(String key, int permits, Mono<Allowance> answer) {
		return (this.tracksStore
				? answer.doOnNext((allowance) -> counter(key).syncWith(this.quota, permits, allowance, this.clock))
				: answer)
			.onErrorComplete()
			.switchIfEmpty(Mono.fromSupplier(() -> counter(key).take(this.quota, permits, this.clock)));
	}

	private PermitCounter counter(String key) {
		return this.counters.get(key, (absent) -> new PermitCounter(this.quota.window()));
	}

}
