package dev.stoma.rules;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

import org.jspecify.annotations.Nullable;

/** A rule under another name, or with a {@link Label} for its violations. */
final class LabelledRule<T> extends MappedRule<T> {

	private final Label label;

	private final Violation unmet = PredicateRule.unmet(this.name).get(0);

	/** The inner rule's default violation, which names it by its former name. */
	private final Violation innerUnmet = PredicateRule.unmet(this.inner.name).get(0);

	private LabelledRule(Rule<? super T> inner, String name, Label label, @Nullable String description) {
		super(name, inner, description);
		this.label = label;
	}

	static <T> Rule<T> of(Rule<T> rule, String name, UnaryOperator<Label> change) {
		return of(rule, name, change, rule.description());
	}

	static <T> Rule<T> of(Rule<T> rule, String name, UnaryOperator<Label> change, @Nullable String description) {
		if (rule instanceof LabelledRule<T> labelled) {
			return new LabelledRule<>(labelled.inner, name, change.apply(labelled.label), description);
		}
		return new LabelledRule<>(rule, name, change.apply(Label.NONE), description);
	}

	@Override
	Outcome restate(Outcome outcome) {
		return (outcome == Outcome.FAILED && this.label.severity() != Severity.ERROR) ? Outcome.WARNED : outcome;
	}

	@Override
	Decision restate(Decision decision) {
		Outcome outcome = decision.outcome();
		boolean relabel = outcome == Outcome.FAILED || outcome == Outcome.WARNED;
		return decision.restated(this.name, restate(outcome), relabel ? relabel(decision) : decision.violations());
	}

	/** Labels the violations that gave the outcome; warnings beside a denial stay. */
	private List<Violation> relabel(Decision decision) {
		List<Violation> own = new ArrayList<>();
		List<Violation> others = new ArrayList<>();
		for (Violation violation : decision.violations()) {
			((decision.isAllowed() || violation.denies()) ? own : others)
				.add(violation.equals(this.innerUnmet) ? this.unmet : violation);
		}
		if (this.label.hasWording() && own.size() > 1) {
			own = new ArrayList<>(List.of(this.unmet.withSeverity(own.get(0).severity())));
		}
		own.replaceAll(this.label::apply);
		own.addAll(others);
		return own;
	}

}
