package dev.stoma.rules;

import java.util.List;

/** The opposite of a rule, except that an error stays an error. */
final class NotRule<T> extends MappedRule<T> {

	private final List<Violation> unmet = PredicateRule.unmet(this.name);

	NotRule(Rule<? super T> inner) {
		super("NOT " + inner, inner);
	}

	@Override
	Outcome restate(Outcome outcome) {
		return switch (outcome) {
			case PASSED, WARNED -> Outcome.FAILED;
			case FAILED -> Outcome.PASSED;
			case ERROR -> Outcome.ERROR;
		};
	}

	@Override
	Decision restate(Decision decision) {
		Outcome outcome = restate(decision.outcome());
		List<Violation> violations = switch (outcome) {
			case PASSED, WARNED -> List.of();
			case FAILED -> this.unmet;
			case ERROR -> decision.errorViolations();
		};
		return Decision.of(this.name, outcome, violations, List.of(decision));
	}

}
