package dev.stoma.rules;

import java.util.List;
import java.util.Objects;

import reactor.core.publisher.Mono;

/**
 * A rule that a condition picks, from {@link Rules#when}. Only the chosen branch is
 * evaluated; if the condition throws, neither is, and the rule denies.
 *
 * @param <T> the type of the subject
 */
public final class Conditional<T> extends Rule<T> {

	private final Rule<? super T> condition;

	private final Rule<? super T> then;

	private final Rule<? super T> otherwise;

	private Conditional(String name, Rule<? super T> condition, Rule<? super T> then, Rule<? super T> otherwise) {
		super(name, Timing.of(List.of(condition, then, otherwise)));
		this.condition = condition;
		this.then = then;
		this.otherwise = otherwise;
	}

	/**
	 * Sets the rule for when the condition does not hold; without one, that case passes.
	 */
	public <S extends T> Rule<S> otherwise(Rule<? super S> rule) {
		String name = "(IF " + this.condition + " THEN " + this.then + " ELSE " + rule + ")";
		return new Conditional<S>(name, this.condition, this.then, rule);
	}

	@Override
	Outcome doCheck(T subject, RuleContext context) {
		Outcome condition = this.condition.check(subject, context);
		return (condition == Outcome.ERROR) ? condition : branch(condition).check(subject, context);
	}

	@Override
	Decision doDecide(T subject, Evaluation evaluation) {
		Decision condition = this.condition.decide(subject, evaluation);
		return (condition.outcome() == Outcome.ERROR) ? undecided(condition)
				: decided(condition, branch(condition.outcome()).decide(subject, evaluation));
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		return this.condition.decideAsync(subject, evaluation).flatMap((condition) -> {
			if (condition.outcome() == Outcome.ERROR) {
				return Mono.just(undecided(condition));
			}
			return branch(condition.outcome()).decideAsync(subject, evaluation)
				.map((branch) -> decided(condition, branch));
		});
	}

	private Rule<? super T> branch(Outcome condition) {
		return condition.isAllowed() ? this.then : this.otherwise;
	}

	private Decision undecided(Decision condition) {
		return Decision.of(this.name, Outcome.ERROR, condition.errorViolations(), List.of(condition));
	}

	private Decision decided(Decision condition, Decision branch) {
		return Decision.of(this.name, branch.outcome(), branch.violations(), List.of(condition, branch));
	}

	/**
	 * A condition that still lacks its rule.
	 *
	 * @param <T> the type of the subject
	 */
	public static final class When<T> {

		private final Rule<? super T> condition;

		When(Rule<? super T> condition) {
			this.condition = Objects.requireNonNull(condition, "condition");
		}

		/** Sets the rule for when the condition holds. */
		public <S extends T> Conditional<S> then(Rule<? super S> rule) {
			String name = "(IF " + this.condition + " THEN " + rule + ")";
			return new Conditional<S>(name, this.condition, rule, Rules.always());
		}

	}

}
