package dev.stoma.rules;

/**
 * How much of a composed rule is evaluated. The verdict is the same either way.
 */
public enum Strategy {

	/** One rule after the other, until the verdict is known. */
	FAIL_FAST,

	/** Every rule, so that all violations are reported; async rules run concurrently. */
	EXHAUSTIVE

}
