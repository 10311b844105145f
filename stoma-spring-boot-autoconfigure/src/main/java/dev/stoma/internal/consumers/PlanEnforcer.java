package dev.stoma.internal.consumers;

import org.jspecify.annotations.Nullable;

/** What the compiler needs to know of the {@code plan} policy. */
public interface PlanEnforcer {

	/** The plan of a caller who has none. */
	@Nullable String defaultPlan();

}
