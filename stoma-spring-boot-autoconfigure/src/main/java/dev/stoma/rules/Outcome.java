package dev.stoma.rules;

/**
 * What became of one rule.
 */
public enum Outcome {

	/** Allowed, with nothing to report. */
	PASSED,

	/** Allowed, with violations below {@link Severity#ERROR}. */
	WARNED,

	/** Denied. */
	FAILED,

	/** Denied, because a rule threw, timed out or gave no answer. */
	ERROR;

	/** Whether this is {@link #PASSED} or {@link #WARNED}. */
	public boolean isAllowed() {
		return this == PASSED || this == WARNED;
	}

}
