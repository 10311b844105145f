package dev.stoma.rules;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A rule that evaluates another and restates its decision. */
abstract class MappedRule<T> extends Rule<T> {

	final Rule<? super T> inner;

	MappedRule(String name, Rule<? super T> inner) {
		this(name, inner, null);
	}

	MappedRule(String name, Rule<? super T> inner, @Nullable String description) {
		super(name, inner.timing, description);
		this.inner = inner;
	}

	abstract Decision restate(Decision decision);

	/** The verdict of {@link #restate(Decision)}, from the outcome alone. */
	abstract Outcome restate(Outcome outcome);

	@Override
	final Outcome doCheck(T subject, RuleContext context) {
		return restate(this.inner.check(subject, context));
	}

	@Override
	final Decision doDecide(T subject, Evaluation evaluation) {
		return restate(this.inner.decide(subject, evaluation));
	}

	@Override
	final Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		return this.inner.decideAsync(subject, evaluation).map(this::restate);
	}

}
