package dev.stoma.internal.policy.resilience;

import dev.stoma.PolicyContext;
import org.jspecify.annotations.Nullable;

/**
 * Keeps inline options and a named Resilience4j instance from contradicting each other.
 */
public final class InstanceOptions {

	private InstanceOptions() {
	}

	/** Reports an inline option that is given although {@code instance} decides it. */
	public static void leftToInstance(PolicyContext context, @Nullable String instance, String option,
			@Nullable Object value) {
		context.check(instance == null || value == null, option,
				"Cannot be combined with 'instance'. Set it on the Resilience4j instance, or drop 'instance'");
	}

}
