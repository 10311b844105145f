package dev.stoma.rules;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

/**
 * The immutable verdict of a {@link Rule}, with its violations and how it was reached.
 */
public final class Decision {

	private final String rule;

	private final Outcome outcome;

	private final List<Violation> violations;

	private final List<Decision> parts;

	private final @Nullable Throwable error;

	/** Why it is allowed, where a rule gave a reason. */
	private final @Nullable String allowReason;

	private Decision(String rule, Outcome outcome, List<Violation> violations, List<Decision> parts,
			@Nullable Throwable error, @Nullable String allowReason) {
		this.rule = rule;
		this.outcome = (outcome == Outcome.PASSED && !violations.isEmpty()) ? Outcome.WARNED : outcome;
		this.violations = List.copyOf(violations);
		this.parts = List.copyOf(parts);
		this.error = error;
		this.allowReason = allowReason;
	}

	static Decision of(String rule, Outcome outcome, List<Violation> violations, List<Decision> parts) {
		String allowReason = null;
		for (int i = 0; allowReason == null && i < parts.size(); i++) {
			allowReason = parts.get(i).allowReason;
		}
		return new Decision(rule, outcome, violations, parts, null, outcome.isAllowed() ? allowReason : null);
	}

	/** The decision of a rule without parts, which its violations settle. */
	static Decision reporting(String rule, List<Violation> violations) {
		for (Violation violation : violations) {
			if (violation.denies()) {
				return of(rule, Outcome.FAILED, violations, List.of());
			}
		}
		return of(rule, Outcome.PASSED, violations, List.of());
	}

	/** The exception's text stays out of the violation, which may reach a client. */
	static Decision error(String rule, Throwable error) {
		Violation violation = Violation.of(Violation.RULE_ERROR, "A rule could not be evaluated");
		return new Decision(rule, Outcome.ERROR, List.of(violation), List.of(), error, null);
	}

	Decision restated(String rule, Outcome outcome, List<Violation> violations) {
		return new Decision(rule, outcome, violations, this.parts, this.error, this.allowReason);
	}

	Decision because(String allowReason) {
		return new Decision(this.rule, this.outcome, this.violations, this.parts, this.error, allowReason);
	}

	List<Decision> parts() {
		return this.parts;
	}

	/** For a negation or condition, whose ordinary violations are no reason to deny. */
	List<Violation> errorViolations() {
		return this.violations.stream().filter((violation) -> Violation.RULE_ERROR.equals(violation.code())).toList();
	}

	/** Whether the rule allows. */
	public boolean isAllowed() {
		return this.outcome.isAllowed();
	}

	/** The name of the rule that decided. */
	public String rule() {
		return this.rule;
	}

	/** What became of the rule. */
	public Outcome outcome() {
		return this.outcome;
	}

	/** Violations of every severity, in the order of the rules. */
	public List<Violation> violations() {
		return this.violations;
	}

	/** The violations of one severity. */
	public List<Violation> violations(Severity severity) {
		return this.violations.stream().filter((violation) -> violation.severity() == severity).toList();
	}

	/** The violations as one line or, with none, why the rule allows. */
	public String reason() {
		if (this.violations.isEmpty()) {
			return Objects.requireNonNullElse(this.allowReason, "Satisfied");
		}
		return this.violations.stream().map(Violation::toString).collect(Collectors.joining("; "));
	}

	/** This decision, then that of every rule evaluated for it, depth first. */
	public List<Decision> trace() {
		List<Decision> trace = new ArrayList<>();
		addTo(trace);
		return Collections.unmodifiableList(trace);
	}

	private void addTo(List<Decision> trace) {
		trace.add(this);
		for (Decision part : this.parts) {
			part.addTo(trace);
		}
	}

	/** What rules threw, including those that did not settle the verdict. */
	public List<Throwable> errors() {
		List<Throwable> errors = new ArrayList<>();
		for (Decision step : trace()) {
			if (step.error != null) {
				errors.add(step.error);
			}
		}
		return Collections.unmodifiableList(errors);
	}

	/**
	 * Does nothing if allowed.
	 * @throws RuleViolationException if denied
	 */
	public void require() {
		require(RuleViolationException::new);
	}

	/** Throws your own exception if denied. */
	public <X extends Throwable> void require(Function<? super Decision, X> exception) throws X {
		if (!isAllowed()) {
			throw exception.apply(this);
		}
	}

	/** The {@link #trace()} as an indented report, one rule a line. */
	public String explain() {
		StringBuilder report = new StringBuilder();
		explain(report, "");
		return report.toString();
	}

	private void explain(StringBuilder report, String indent) {
		report.append(indent).append(this.outcome).append(' ').append(this.rule);
		if (this.error != null) {
			report.append(": ").append(this.error);
		}
		else if (!this.violations.isEmpty() && !inheritsViolations()) {
			report.append(": ").append(reason());
		}
		report.append('\n');
		for (Decision part : this.parts) {
			part.explain(report, indent + "  ");
		}
	}

	private boolean inheritsViolations() {
		Set<Violation> inherited = new HashSet<>();
		this.parts.forEach((part) -> inherited.addAll(part.violations));
		return inherited.containsAll(this.violations);
	}

	@Override
	public String toString() {
		return this.outcome + " " + this.rule + ": " + reason();
	}

}
