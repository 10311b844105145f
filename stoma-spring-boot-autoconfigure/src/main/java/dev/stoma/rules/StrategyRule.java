package dev.stoma.rules;

import java.util.Objects;

import reactor.core.publisher.Mono;

/** A rule with a default strategy. */
final class StrategyRule<T> extends Rule<T> {

	private final Rule<T> inner;

	private final Strategy strategy;

	StrategyRule(Rule<T> inner, Strategy strategy) {
		super(inner, inner.timing);
		this.inner = (inner instanceof StrategyRule<T> former) ? former.inner : inner;
		this.strategy = Objects.requireNonNull(strategy, "strategy");
	}

	@Override
	Outcome doCheck(T subject, RuleContext context) {
		return this.inner.check(subject, context);
	}

	@Override
	Decision doDecide(T subject, Evaluation evaluation) {
		return this.inner.decide(subject, evaluation.orStrategy(this.strategy));
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		return this.inner.decideAsync(subject, evaluation.orStrategy(this.strategy));
	}

}
