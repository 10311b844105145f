package dev.stoma.policy.traffic;

import java.util.List;
import java.util.function.Supplier;

import dev.stoma.PolicyContext;
import org.jspecify.annotations.Nullable;

/**
 * Checks on options that several traffic policies have.
 */
final class Checks {

	private Checks() {
	}

	static void allowOrDeny(@Nullable List<String> allow, @Nullable List<String> deny, PolicyContext context) {
		context.check(allow != null || deny != null, "allow", "Give allow, deny or both");
		context.check(allow == null || !allow.isEmpty(), "allow",
				"The list is empty, which would refuse everyone. Add an entry or take the option out");
	}

	/** What the parser returns, or null after reporting its complaint as a fault. */
	static <T> @Nullable T attempt(String option, PolicyContext context, Supplier<T> parser) {
		try {
			return parser.get();
		}
		catch (IllegalArgumentException ex) {
			context.check(false, option, String.valueOf(ex.getMessage()));
			return null;
		}
	}

}
