package dev.stoma.store;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Counts requests against quotas. Implementations must not block.
 */
public interface RateLimitStore {

	/**
	 * Takes one permit if there is one, in a single atomic step. A refusal uses no quota.
	 * @param quota the limit; keys of different quotas never share a count
	 * @param key a short name for the caller
	 * @return what is left
	 */
	Mono<Allowance> take(Quota quota, String key);

	/**
	 * Takes several permits, or none if there are too few. The default takes them one by
	 * one, so its refusal uses up those that were left; override it to take them in one
	 * atomic step.
	 * @param quota the limit
	 * @param key a short name for the caller
	 * @param permits from 1 to the quota's {@link Quota#max() max}
	 * @return what is left
	 */
	default Mono<Allowance> take(Quota quota, String key, int permits) {
		return Flux.range(0, permits)
			.concatMap((i) -> take(quota, key).single(), 0)
			.takeUntil((allowance) -> !allowance.isGranted())
			.last();
	}

	/** Whether keys leave this process, in which case they are always hashed first. */
	default boolean isShared() {
		return true;
	}

}
