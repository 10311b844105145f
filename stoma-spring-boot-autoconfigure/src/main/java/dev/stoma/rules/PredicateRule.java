package dev.stoma.rules;

import java.util.List;
import java.util.Objects;
import java.util.function.BiPredicate;

/** A yes-or-no rule. Its two possible decisions are built once. */
final class PredicateRule<T> extends Rule<T> {

	private final BiPredicate<? super T, RuleContext> predicate;

	private final Decision passed;

	private final Decision failed;

	PredicateRule(String name, BiPredicate<? super T, RuleContext> predicate) {
		super(name, Timing.PLAIN);
		this.predicate = Objects.requireNonNull(predicate, "predicate");
		this.passed = Decision.reporting(name, List.of());
		this.failed = Decision.reporting(name, unmet(name));
	}

	/** What a rule reports when it has no code or message of its own. */
	static List<Violation> unmet(String name) {
		return List.of(Violation.of(name, name + " is not satisfied"));
	}

	@Override
	Outcome doCheck(T subject, RuleContext context) {
		return this.predicate.test(subject, context) ? Outcome.PASSED : Outcome.FAILED;
	}

	@Override
	Decision doDecide(T subject, Evaluation evaluation) {
		return this.predicate.test(subject, evaluation.context()) ? this.passed : this.failed;
	}

}
