package dev.stoma.internal.policy.cache;

import java.time.Clock;

import dev.stoma.internal.support.body.BufferBudget;

/** What the requests to one cache policy share, on all of its routes. */
record CacheServices(CacheSettings settings, Clock clock, CacheEntries entries, Invalidation invalidation,
		CollapsedFetches collapsedFetches, CacheResponses replies, BufferBudget recordings) {
}
