package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.PolicyDeclaration;
import dev.stoma.Priority;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.internal.fault.FaultReporter;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Makes routes of the paths that policies serve themselves, such as a log-in's callback.
 */
final class PolicyRoutes {

	private final List<RoutePlan> declared;

	private final List<PolicyUse> global;

	private final PolicyAssembler policies;

	private final Function<Policy, DeclaredOptions> options;

	private final Route.Listener listener;

	private final List<RoutePlan> made = new ArrayList<>();

	PolicyRoutes(List<RoutePlan> declared, Route.Listener listener, List<PolicyUse> global, PolicyAssembler policies,
			Function<Policy, DeclaredOptions> options) {
		this.declared = declared.stream().filter((plan) -> plan.declared.listener() == listener).toList();
		this.listener = listener;
		this.global = global;
		this.policies = policies;
		this.options = options;
	}

	List<RoutePlan> plan() {
		Map<AssembledPolicy.OwnPaths, RoutePlan.Step> owners = new LinkedHashMap<>();
		Map<AssembledPolicy.OwnPaths, Set<String>> hosts = new HashMap<>();
		for (RoutePlan plan : this.declared) {
			for (RoutePlan.Step step : plan.steps) {
				for (AssembledPolicy.OwnPaths paths : step.policy().paths.keySet()) {
					owners.putIfAbsent(paths, step);
					hosts.computeIfAbsent(paths, (first) -> new LinkedHashSet<>()).addAll(hostsOf(plan));
				}
			}
		}
		owners.forEach((paths, owner) -> add(paths, owner, Objects.requireNonNull(hosts.get(paths))));
		return this.made;
	}

	private void add(AssembledPolicy.OwnPaths paths, RoutePlan.Step step, Set<String> hosts) {
		PolicyUse owner = step.use();
		RoutePlan rival = find(this.made, paths, (plan) -> !Collections.disjoint(hostsOf(plan), hosts));
		if (rival != null) {
			owner.reporter()
				.reject("", "Another policy, with other options, serves " + String.join(", ", rival.declared.paths())
						+ " on the same host. Declare one under stoma.definitions and name it on both routes, or give this one other paths");
			return;
		}
		String name = Objects.requireNonNull(step.policy().paths.get(paths));
		RoutePlan hidden = find(this.declared, paths, (plan) -> hosts.contains("") || hosts.containsAll(hostsOf(plan)));
		if (hidden != null) {
			hidden.reporter.doubtUnless(false, "path", "The policy '" + name
					+ "' serves this path itself, so the route never gets it. Give one of them another path");
		}
		String id = freeId(name + ((this.listener == Route.Listener.MAIN) ? ":paths" : ":management-paths"));
		FaultReporter reporter = owner.reporter().faults().reporter(id, null, owner.reporter().declared());
		List<PolicyUse> chain = new ArrayList<>(this.global);
		chain.removeIf((use) -> !use.declaration().isEnabled() || isLeftOut(use, paths, owner));
		chain.add(new PolicyUse(name, false, Integer.MAX_VALUE, PolicyDeclaration.of(new Answer(paths.handler())),
				"route:" + id + "/", PolicyUse.Source.ROUTE, owner.location(), owner.reporter()));
		InheritedRouteOptions route = new InheritedRouteOptions(id, paths.patterns(),
				hosts.contains("") ? List.of() : List.copyOf(hosts), Set.of(), List.of(), Integer.MIN_VALUE, chain,
				Map.of(), null, "", this.listener);
		this.made.add(new RoutePlan(route, reporter, this.policies, this.options));
	}

	/**
	 * A log-in's paths cannot ask for a log-in or for roles, and what is sent to them is
	 * for no shadow, fallback or routing rule. Nor is there an upstream to give a token
	 * to.
	 */
	private boolean isLeftOut(PolicyUse use, AssembledPolicy.OwnPaths paths, PolicyUse owner) {
		AssembledPolicy policy = this.policies.assemble(use);
		return policy.paths.containsKey(paths) || !policy.upstreams.isEmpty()
				|| (!policy.guard && use.declaration().getDefaultPriority() >= Priority.PROXY - 1)
				|| (policy.controlsAccess && use.priority() > owner.priority());
	}

	private String freeId(String wanted) {
		boolean taken = Stream.concat(this.declared.stream(), this.made.stream())
			.anyMatch((plan) -> plan.declared.id().equals(wanted));
		return taken ? freeId(wanted + "-" + (this.made.size() + 1)) : wanted;
	}

	private static @Nullable RoutePlan find(List<RoutePlan> plans, AssembledPolicy.OwnPaths paths,
			Predicate<RoutePlan> onHost) {
		return plans.stream()
			.filter((plan) -> !Collections.disjoint(plan.declared.paths(), paths.patterns()))
			.filter(onHost)
			.findFirst()
			.orElse(null);
	}

	/** Empty text stands for any host. */
	private static List<String> hostsOf(RoutePlan plan) {
		return plan.declared.hosts().isEmpty() ? List.of("") : plan.declared.hosts();
	}

	/** A policy rather than an upstream, so that no retry or breaker acts on it. */
	private record Answer(Upstream handler) implements Policy {

		@Override
		public Policy assemble(PolicyContext context) {
			context.declareTerminal();
			return this;
		}

		@Override
		public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
			return this.handler.send(exchange);
		}

	}

}
