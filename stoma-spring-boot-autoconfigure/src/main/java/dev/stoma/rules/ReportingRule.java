package dev.stoma.rules;

import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;

/** A rule that lists its own violations. */
final class ReportingRule<T> extends Rule<T> {

	private final BiFunction<? super T, RuleContext, List<Violation>> check;

	ReportingRule(String name, BiFunction<? super T, RuleContext, List<Violation>> check) {
		super(name, Timing.PLAIN);
		this.check = Objects.requireNonNull(check, "check");
	}

	@Override
	Decision doDecide(T subject, Evaluation evaluation) {
		return Decision.reporting(this.name, this.check.apply(subject, evaluation.context()));
	}

}
