package dev.stoma.internal.assembly;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import dev.stoma.internal.consumers.PlanEnforcer;
import dev.stoma.internal.consumers.UsagePlan;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.options.Suggestions;

/** Checks the names that lead from routes to plans, and from plans to routes. */
final class PlanReferences {

	private PlanReferences() {
	}

	/**
	 * @param moreRoutes whether more routes may come while the gateway runs, so that an
	 * unknown id need be no mistake
	 */
	static void check(GatewayModel model, List<RoutePlan> routes, boolean moreRoutes) {
		Map<String, UsagePlan> plans = model.managed.consumers.plans();
		for (RoutePlan route : routes) {
			for (RoutePlan.Step step : route.steps) {
				String name = (step.policy().running instanceof PlanEnforcer enforcer) ? enforcer.defaultPlan() : null;
				if (name != null && !plans.containsKey(name)) {
					step.use()
						.reporter()
						.reject("default-plan", "There is no '" + name + "' under stoma.plans. "
								+ Suggestions.remedy(name, plans.keySet()));
				}
			}
		}
		if (!moreRoutes && !plans.isEmpty()) {
			checkRoutes(model, plans.values());
		}
	}

	private static void checkRoutes(GatewayModel model, Collection<UsagePlan> plans) {
		Set<String> ids = RouteIds.of(model.routes).keySet();
		FaultReporter reporter = model.faults.reporter(null, null, model);
		for (UsagePlan plan : plans) {
			for (String id : Objects.requireNonNullElse(plan.routes(), Set.<String>of())) {
				if (!ids.contains(id)) {
					reporter.doubtUnless(false, "plans." + plan.name() + ".routes",
							"There is no route '" + id + "'. " + Suggestions.remedy(id, ids));
				}
			}
		}
	}

}
