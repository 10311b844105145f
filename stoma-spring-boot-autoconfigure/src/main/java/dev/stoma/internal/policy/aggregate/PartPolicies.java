package dev.stoma.internal.policy.aggregate;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

import dev.stoma.GatewayException;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.PolicyDeclaration;
import dev.stoma.RouteContext;
import dev.stoma.Upstream;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.Guard;
import dev.stoma.spi.Redactor;
import reactor.core.publisher.Mono;

/** The policies of one part, outermost first. */
record PartPolicies(List<Policy> policies) {

	static PartPolicies of(PartSettings settings, PolicyContext context) {
		List<Policy> policies = new ArrayList<>();
		boolean insideTimeout = false;
		for (Policy listed : settings.policies()) {
			String option = settings.option("policies[" + policies.size() + "]");
			Policy policy = context.assemble(listed);
			context.check(!(bare(policy) instanceof Authenticator), option,
					"All parts have one caller. Put authentication on the route");
			context.doubtUnless(PolicyDeclaration.of(listed).getPriority() == null, option + ".priority",
					"Has no effect, as a part's policies run in the order of the list. Remove it");
			String type = PolicyDeclaration.of(listed).getType();
			context.doubtUnless(!insideTimeout || !("fallback".equals(type) || "circuit-breaker".equals(type)), option,
					"It would never see the timeout that is listed before it. List the timeout last");
			insideTimeout |= "timeout".equals(type);
			policies.add(policy);
		}
		// Outside the rest, no cached copy and no fallback gets round a guard or a
		// removal.
		policies.sort(
				Comparator.comparing((policy) -> !(bare(policy) instanceof Guard || bare(policy) instanceof Redactor)));
		return new PartPolicies(policies);
	}

	private static Policy bare(Policy policy) {
		return PolicyDeclaration.of(policy).getPolicy();
	}

	PartPolicies forRoute(RouteContext context) {
		return new PartPolicies(this.policies.stream().map((policy) -> policy.forRoute(context)).toList());
	}

	/** Whether they may treat one caller otherwise than another. */
	boolean mayDependOnCaller() {
		return this.policies.stream()
			.map(PolicyDeclaration::of)
			.anyMatch((each) -> each.getWhen() != null || each.getSkip() != null
					|| (each.getPolicy() instanceof Guard guard && guard.controlsAccess()));
	}

	/** As on a route, each step gives a response even if it fails. */
	PolicyChain around(Upstream upstream) {
		PolicyChain chain = upstream::send;
		for (int i = this.policies.size() - 1; i >= 0; i--) {
			Policy policy = this.policies.get(i);
			PolicyChain next = chain;
			chain = (exchange) -> Mono.defer(() -> policy.apply(exchange, next))
				.onErrorResume(GatewayException.class, (refusal) -> Mono.just(exchange.errorResponse(refusal)));
		}
		return chain;
	}

}
