package dev.stoma.internal.consumers;

import reactor.core.publisher.Mono;

/**
 * Counts quotas for several gateways at once. A rate-limit store that can do so
 * implements this too.
 */
public interface SharedQuotaStore {

	/**
	 * Changes a caller's counts in one atomic step, and gives them.
	 * @param change 1 to count a request if the quota has room, -1 to take one back, or 0
	 * @param periods gives the end of each period that has yet to start; for -1, of those
	 * that counted the request
	 * @param now the time, in seconds since 1970
	 */
	Mono<QuotaUsage> count(String caller, int change, PeriodQuota quota, QuotaUsage periods, long now);

}
