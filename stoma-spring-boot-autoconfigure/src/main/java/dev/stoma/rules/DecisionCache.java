package dev.stoma.rules;

import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Predicate;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;

/**
 * Holds the decisions of {@link Rule#cached(Function, DecisionCache) cached} rules, so
 * that you can drop those that a change has made wrong. Rules that share a cache do not
 * share decisions. Thread-safe.
 */
public final class DecisionCache {

	private final Duration lifetime;

	private final Cache<Key, Kept> decisions;

	private final AtomicLong invalidations = new AtomicLong();

	private DecisionCache(Duration lifetime, long maxSize) {
		if (lifetime.isNegative() || lifetime.isZero() || maxSize < 1) {
			throw new IllegalArgumentException(
					"A cache needs a positive lifetime and size, not " + lifetime + " and " + maxSize);
		}
		this.lifetime = lifetime;
		// Caffeine's expiry only frees memory; freshness goes by the context's clock
		this.decisions = Caffeine.newBuilder()
			.maximumSize(maxSize)
			.expireAfterWrite(lifetime)
			.executor(Runnable::run)
			.build();
	}

	/**
	 * An empty cache.
	 * @param lifetime how long a decision is kept, by the context's clock
	 * @param maxSize how many are kept
	 */
	public static DecisionCache of(Duration lifetime, long maxSize) {
		return new DecisionCache(lifetime, maxSize);
	}

	/**
	 * Drops the decisions under this key, for every tenant and user. It looks at each
	 * entry.
	 */
	public void invalidate(Object key) {
		drop((known) -> known.own().equals(key));
	}

	/** Drops the decisions under this key for the context's tenant and user alone. */
	public void invalidate(Object key, RuleContext context) {
		drop((known) -> known.own().equals(key) && Objects.equals(known.tenant(), context.tenant())
				&& Objects.equals(known.user(), context.user()));
	}

	/** Drops every decision. */
	public void invalidateAll() {
		drop((known) -> true);
	}

	private void drop(Predicate<Key> unwanted) {
		this.invalidations.incrementAndGet();
		this.decisions.asMap().keySet().removeIf(unwanted);
	}

	/** To be read before an evaluation, and given to {@link #keep}. */
	long version() {
		return this.invalidations.get();
	}

	@Nullable Decision find(Key key, Instant now) {
		Kept kept = this.decisions.getIfPresent(key);
		return (kept != null && Duration.between(kept.since(), now).abs().compareTo(this.lifetime) < 0)
				? kept.decision() : null;
	}

	/**
	 * An evaluation that overlapped an invalidation may have read the old facts, and is
	 * not kept.
	 */
	void keep(Key key, Decision decision, Instant since, long version) {
		if (version == version()) {
			Kept kept = new Kept(decision, since);
			this.decisions.put(key, kept);
			if (version != version()) {
				this.decisions.asMap().remove(key, kept);
			}
		}
	}

	record Key(Rule<?> rule, Object own, @Nullable String tenant, @Nullable Object user, @Nullable Strategy strategy) {
	}

	private record Kept(Decision decision, Instant since) {
	}

}
