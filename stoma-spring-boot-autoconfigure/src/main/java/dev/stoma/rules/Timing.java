package dev.stoma.rules;

import java.util.Comparator;
import java.util.List;

/** Whether a rule has to wait for its answer. */
enum Timing {

	PLAIN,

	/** Depends on a rule that is chosen during evaluation. */
	UNKNOWN,

	ASYNC;

	static Timing of(List<? extends Rule<?>> parts) {
		return parts.stream().map((part) -> part.timing).max(Comparator.naturalOrder()).orElse(PLAIN);
	}

	/**
	 * A mistake of the caller, so unlike other exceptions it is not turned into a denial.
	 */
	static final class AsyncRuleException extends IllegalStateException {

		private static final long serialVersionUID = 1L;

		AsyncRuleException(String rule) {
			super("Rule " + rule + " is asynchronous: use evaluateAsync or requireAsync");
		}

	}

}
