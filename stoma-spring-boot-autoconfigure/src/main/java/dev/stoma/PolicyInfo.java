package dev.stoma;

/**
 * One policy in a route's chain. Stoma implements this interface and may add to it.
 */
public interface PolicyInfo {

	/** The name. */
	String name();

	/** The YAML type, or {@code custom}. */
	String type();

	/** The priority. */
	int priority();

	/** Whether it has a {@code when} or a {@code skip}. */
	boolean isConditional();

	/** The options object, or the policy itself if it has none. */
	Object options();

}
