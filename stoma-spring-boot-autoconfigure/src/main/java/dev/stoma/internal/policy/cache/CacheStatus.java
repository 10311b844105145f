package dev.stoma.internal.policy.cache;

/** What the cache did with a request, as its status header says it. */
enum CacheStatus {

	HIT, STALE, REVALIDATED, MISS, BYPASS, SKIP

}
