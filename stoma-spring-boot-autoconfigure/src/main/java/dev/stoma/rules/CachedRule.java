package dev.stoma.rules;

import java.time.Instant;
import java.util.Objects;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A rule that remembers its decisions. */
final class CachedRule<T> extends Rule<T> {

	private final Rule<T> inner;

	private final Function<? super T, ? extends @Nullable Object> key;

	private final DecisionCache cache;

	CachedRule(Rule<T> inner, Function<? super T, ? extends @Nullable Object> key, DecisionCache cache) {
		super(inner, inner.timing);
		this.inner = inner;
		this.key = Objects.requireNonNull(key, "key");
		this.cache = Objects.requireNonNull(cache, "cache");
	}

	@Override
	Decision doDecide(T subject, Evaluation evaluation) {
		DecisionCache.Key key = keyOf(subject, evaluation);
		Instant now = evaluation.context().clock().instant();
		long version = this.cache.version();
		Decision kept = (key != null) ? this.cache.find(key, now) : null;
		return (kept != null) ? kept : keep(key, this.inner.decide(subject, evaluation), now, version);
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		DecisionCache.Key key = keyOf(subject, evaluation);
		Instant now = evaluation.context().clock().instant();
		long version = this.cache.version();
		Decision kept = (key != null) ? this.cache.find(key, now) : null;
		return (kept != null) ? Mono.just(kept)
				: this.inner.decideAsync(subject, evaluation).map((decision) -> keep(key, decision, now, version));
	}

	@Override
	Outcome doCheck(T subject, RuleContext context) {
		// With no strategy, so that test and evaluate share their entries
		return doDecide(subject, new Evaluation(context, null)).outcome();
	}

	private DecisionCache.@Nullable Key keyOf(T subject, Evaluation evaluation) {
		Object own = this.key.apply(subject);
		return (own != null) ? new DecisionCache.Key(this, own, evaluation.context().tenant(),
				evaluation.context().user(), evaluation.strategy()) : null;
	}

	private Decision keep(DecisionCache.@Nullable Key key, Decision decision, Instant now, long version) {
		if (key != null && decision.errors().isEmpty()) {
			this.cache.keep(key, decision, now, version);
		}
		return decision;
	}

}
