package dev.stoma.internal.config;

import dev.stoma.Condition;
import dev.stoma.Policy;
import org.jspecify.annotations.Nullable;

/**
 * The options that every policy has.
 */
final class CommonOptions {

	/** The kind of policy, or the name of a definition or a bean. */
	@Nullable String type;

	/** The name by which an inner policy replaces this one, or a route drops it. */
	@Nullable String name;

	/** The place in the chain; the lowest runs first. */
	@Nullable Integer priority;

	/** Whether the policy runs at all. */
	boolean enabled = true;

	/** The policy runs only if this condition holds. */
	@Nullable Condition when;

	/** The policy is skipped if this condition holds. */
	@Nullable Condition skip;

	Policy applyTo(Policy policy) {
		Policy result = this.enabled ? policy : policy.enabled(false);
		result = (this.name != null && !this.name.isBlank()) ? result.name(this.name.strip()) : result;
		result = (this.priority != null) ? result.priority(this.priority) : result;
		result = (this.when != null) ? result.when(this.when) : result;
		return (this.skip != null) ? result.skip(this.skip) : result;
	}

}
