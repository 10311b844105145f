package dev.stoma.store;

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

	/** Whether keys leave this process, in which case they are always hashed first. */
	default boolean isShared() {
		return true;
	}

}
