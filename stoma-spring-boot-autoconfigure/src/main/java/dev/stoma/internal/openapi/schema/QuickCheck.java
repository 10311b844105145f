package dev.stoma.internal.openapi.schema;

import org.jspecify.annotations.Nullable;

/**
 * Passes the usual valid value at a fraction of the validator's cost, by reading the
 * parsed body as it is. It knows only the common keywords and never refuses: whatever it
 * is not sure of goes to the validator, which alone says what is wrong.
 */
@FunctionalInterface
interface QuickCheck {

	QuickCheck UNSURE = (value, steps) -> false;

	QuickCheck ANYTHING = (value, steps) -> true;

	/**
	 * Whether the value, a tree of maps and lists, is sure to be valid.
	 * @param steps how many more links may be followed
	 */
	boolean passes(@Nullable Object value, Steps steps);

	/** What is left of the work that one value may cause. */
	final class Steps {

		long left;

		Steps(long left) {
			this.left = left;
		}

	}

}
