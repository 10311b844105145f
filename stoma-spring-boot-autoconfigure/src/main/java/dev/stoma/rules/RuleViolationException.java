package dev.stoma.rules;

/**
 * Thrown by {@code require} when a rule denies. If a rule threw, that is the cause.
 */
public final class RuleViolationException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final transient Decision decision;

	RuleViolationException(Decision decision) {
		super(decision.rule() + " denied: " + decision.reason(), decision.errors().stream().findFirst().orElse(null));
		this.decision = decision;
	}

	/** The denial. */
	public Decision decision() {
		return this.decision;
	}

}
