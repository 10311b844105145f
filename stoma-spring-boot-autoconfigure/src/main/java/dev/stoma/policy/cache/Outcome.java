package dev.stoma.policy.cache;

/** What the cache did with a request, as its status header says it. */
enum Outcome {

	HIT, STALE, REVALIDATED, MISS, BYPASS, SKIP

}
