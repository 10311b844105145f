package dev.stoma.policy.resilience;

import java.time.Duration;
import java.util.List;
import java.util.Set;

import dev.stoma.PolicyContext;
import org.jspecify.annotations.Nullable;

/**
 * The option checks that these policies share.
 */
final class Checks {

	private static final Duration LONGEST = Duration.ofDays(365);

	private static final Duration SHORTEST = Duration.ofMillis(1);

	private Checks() {
	}

	static void positive(PolicyContext context, String option, @Nullable Duration value) {
		context.check(value == null || (value.compareTo(SHORTEST) >= 0 && value.compareTo(LONGEST) <= 0), option,
				"Must be from 1ms to 365d");
	}

	static void notNegative(PolicyContext context, String option, @Nullable Duration value) {
		context.check(value == null || (!value.isNegative() && value.compareTo(LONGEST) <= 0), option,
				"Must be from 0 to 365d");
	}

	static void range(PolicyContext context, String option, @Nullable Integer value, int min, int max) {
		context.check(value == null || (value >= min && value <= max), option,
				"Must be from " + min + " to " + max + ", not " + value);
	}

	static void ratio(PolicyContext context, String option, double value) {
		context.check(value >= 0 && value <= 1, option, "Must be from 0 to 1, not " + value);
	}

	static Set<Integer> statuses(PolicyContext context, String option, List<Integer> values) {
		values.forEach((status) -> range(context, option, status, 200, 599));
		return Set.copyOf(values);
	}

	/** Reports an inline option that is given although {@code instance} decides it. */
	static void leftToInstance(PolicyContext context, @Nullable String instance, String option,
			@Nullable Object value) {
		context.check(instance == null || value == null, option,
				"Cannot be combined with 'instance'. Set it on the Resilience4j instance, or drop 'instance'");
	}

}
