package dev.stoma.rules;

/**
 * How much a {@link Violation} matters.
 */
public enum Severity {

	/** Denies. */
	ERROR,

	/** Is reported, and allows. */
	WARNING,

	/** Is reported as a remark, and allows. */
	INFO

}
