package dev.stoma.invariants;

import net.jqwik.api.lifecycle.AroundPropertyHook;
import net.jqwik.api.lifecycle.PropertyExecutionResult;
import net.jqwik.api.lifecycle.PropertyExecutor;
import net.jqwik.api.lifecycle.PropertyLifecycleContext;

/** Lets system properties replace the fixed seeds and the number of cases. */
final class LongerSearch implements AroundPropertyHook {

	@Override
	public PropertyExecutionResult aroundProperty(PropertyLifecycleContext context, PropertyExecutor property) {
		Long seed = Long.getLong("invariants.seed");
		Integer tries = Integer.getInteger("invariants.tries");
		if (seed != null) {
			context.attributes().setSeed(seed.toString());
		}
		if (tries != null) {
			context.attributes().setTries(tries);
		}
		return property.execute();
	}

}
