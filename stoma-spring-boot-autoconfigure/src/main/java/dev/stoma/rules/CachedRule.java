package dev.stoma.rules;

import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.function.Function;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A rule that remembers its decisions. */
final class CachedRule<T> extends Rule<T> {

	private final Rule<T> inner;

	private final Function<? super T, ? extends @Nullable Object> key;

	private final Duration lifetime;

	private final Cache<Key, Kept> cache;

	CachedRule(Rule<T> inner, Function<? super T, ? extends @Nullable Object> key, Duration lifetime, long maxSize) {
		super(inner.name, inner.timing);
		if (lifetime.isNegative() || lifetime.isZero() || maxSize < 1) {
			throw new IllegalArgumentException("The cache of rule " + inner
					+ " needs a positive lifetime and size, not " + lifetime + " and " + maxSize);
		}
		this.inner = inner;
		this.key = Objects.requireNonNull(key, "key");
		this.lifetime = lifetime;
		// Caffeine's expiry only frees memory; freshness goes by the context's clock
		this.cache = Caffeine.newBuilder()
			.maximumSize(maxSize)
			.expireAfterWrite(lifetime)
			.executor(Runnable::run)
			.build();
	}

	@Override
	Decision doDecide(T subject, Evaluation evaluation) {
		Key key = keyOf(subject, evaluation);
		Instant now = evaluation.context().clock().instant();
		Decision kept = find(key, now);
		return (kept != null) ? kept : keep(key, now, this.inner.decide(subject, evaluation));
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		Key key = keyOf(subject, evaluation);
		Instant now = evaluation.context().clock().instant();
		Decision kept = find(key, now);
		return (kept != null) ? Mono.just(kept)
				: this.inner.decideAsync(subject, evaluation).map((decision) -> keep(key, now, decision));
	}

	@Override
	Outcome doCheck(T subject, RuleContext context) {
		// With no strategy, so that test and evaluate share their entries
		return doDecide(subject, new Evaluation(context, null)).outcome();
	}

	private @Nullable Key keyOf(T subject, Evaluation evaluation) {
		Object own = this.key.apply(subject);
		return (own != null)
				? new Key(own, evaluation.context().tenant(), evaluation.context().user(), evaluation.strategy())
				: null;
	}

	private @Nullable Decision find(@Nullable Key key, Instant now) {
		Kept kept = (key != null) ? this.cache.getIfPresent(key) : null;
		return (kept != null && Duration.between(kept.since(), now).abs().compareTo(this.lifetime) < 0)
				? kept.decision() : null;
	}

	private Decision keep(@Nullable Key key, Instant now, Decision decision) {
		if (key != null && decision.errors().isEmpty()) {
			this.cache.put(key, new Kept(decision, now));
		}
		return decision;
	}

	private record Key(Object own, @Nullable String tenant, @Nullable Object user, @Nullable Strategy strategy) {
	}

	private record Kept(Decision decision, Instant since) {
	}

}
