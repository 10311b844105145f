package dev.stoma.internal.assembly;

import java.util.List;
import java.util.stream.Stream;

import dev.stoma.PolicyDeclaration;
import dev.stoma.internal.admin.AdminEndpoint;
import dev.stoma.internal.admin.AdminSettings;
import dev.stoma.internal.admin.AdmitsAnonymous;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.spi.Authenticator;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ReflectionUtils;

/**
 * Finds the routes that serve the admin API, and checks that nobody reaches it unknown.
 */
final class AdminRoutes {

	private final GatewayModel model;

	private @Nullable AdminSettings settings;

	AdminRoutes(GatewayModel model, List<RoutePlan> plans) {
		this.model = model;
		for (RoutePlan plan : plans) {
			for (RoutePlan.Step step : plan.steps) {
				if (step.policy().running instanceof AdminEndpoint endpoint) {
					check(plan, step, endpoint.settings());
				}
			}
		}
	}

	/** The settings of all of them together; null if there is none. */
	@Nullable AdminSettings settings() {
		return this.settings;
	}

	/**
	 * Whether the gateway has a database, and so routes beside those that are declared.
	 */
	boolean usesDatabase() {
		return this.model.managed.database.url != null || (this.settings != null && this.settings.isWritable());
	}

	static @Nullable AdminEndpoint endpointOf(RoutePlan plan) {
		for (RoutePlan.Step step : plan.steps) {
			if (step.policy().running instanceof AdminEndpoint endpoint) {
				return endpoint;
			}
		}
		return null;
	}

	private void check(RoutePlan plan, RoutePlan.Step admin, AdminSettings own) {
		FaultReporter reporter = admin.reporter();
		if (!reporter.check(this.model.managed.storedId(plan.declared.id()) == null, "",
				"A stored route cannot serve admin-api")) {
			return;
		}
		reporter.check(!admin.use().isConditional(), "",
				"admin-api takes no 'when' or 'skip'. Put the condition on the route");
		plan.reporter.check(plan.shapes.stream().allMatch(AdminRoutes::isPrefix), "path",
				"The route of admin-api needs a plain prefix and /**, such as /_stoma/**");
		List<RoutePlan.Step> outer = plan.steps.subList(0, plan.steps.indexOf(admin));
		reporter.check(outer.stream().anyMatch(AdminRoutes::alwaysAuthenticates), "",
				"admin-api needs an authentication policy that always runs before it: one with no 'when', 'skip' or 'optional', such as api-key-auth");
		outer.forEach((step) -> reportLeaks(step, outer));
		AdminSettings other = this.settings;
		reporter.check(
				other == null || other.allowedUpstreams().equals(own.allowedUpstreams())
						|| other.allowedUpstreams().origins().isEmpty() && !other.isWritable()
						|| own.allowedUpstreams().origins().isEmpty() && !own.isWritable(),
				"allowed-upstreams",
				"Another admin-api lists other addresses, and both serve the same stored routes. Give both the same list");
		this.settings = (other == null) ? own : new AdminSettings(
				Stream.concat(other.writeRoles().stream(), own.writeRoles().stream()).toList(),
				other.allowedUpstreams().origins().isEmpty() ? own.allowedUpstreams() : other.allowedUpstreams());
	}

	private static boolean isPrefix(PathShape path) {
		return path.toString().endsWith("/**")
				&& RequestTargets.segments(path.toString()).size() == path.literalPrefix().size() + 1;
	}

	private static boolean alwaysAuthenticates(RoutePlan.Step step) {
		PolicyDeclaration running = PolicyDeclaration.of(step.policy().running);
		return running.getPolicy() instanceof Authenticator && !(running.getPolicy() instanceof AdmitsAnonymous)
				&& running.isEnabled() && running.getWhen() == null && running.getSkip() == null
				&& !step.use().isConditional() && !isOn(step, "optional");
	}

	private static void reportLeaks(RoutePlan.Step step, List<RoutePlan.Step> outer) {
		if (step.use().type().equals("api-key-auth") && isOn(step, "consumers")) {
			step.reporter()
				.doubtUnless(
						outer.stream()
							.skip(outer.indexOf(step) + 1L)
							.anyMatch((later) -> later.policy().controlsAccess && later.policy().authenticator == null
									&& !later.use().type().equals("plan")),
						"consumers",
						"Every consumer could read the admin API. Add rbac to this route, or list the operators' keys");
		}
		if (step.use().type().equals("request-log")) {
			step.reporter()
				.doubtUnless(!isOn(step, "logRequestBody") && !isOn(step, "logResponseBody"), "",
						"The bodies of admin-api hold API keys, which this would log. Give this route a request-log that logs no body");
		}
	}

	/** By name, as the compiler knows no policy's class. */
	private static boolean isOn(RoutePlan.Step step, String option) {
		Object options = step.use().options();
		return OptionFields.isOptions(options) && OptionFields.of(options.getClass())
			.stream()
			.anyMatch((field) -> field.getName().equals(option)
					&& Boolean.TRUE.equals(ReflectionUtils.getField(field, options)));
	}

}
