package dev.stoma.internal.assembly;

import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

import dev.stoma.Route;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.lifecycle.RouteTableResources;
import dev.stoma.internal.openapi.ServedApi;
import org.jspecify.annotations.Nullable;

/**
 * Gives a table the plans and chains of the one in service, for the stored routes that a
 * write leaves as they are. It applies only while both tables come from one
 * {@link GatewayModel}. The checks that compare routes still run on all of them.
 */
final class UnchangedRoutes {

	private final GatewayModel model;

	private final RouteTableResources tableResources;

	private final PolicyAssembler policies;

	private final Set<RoutePlan> compiled = new HashSet<>();

	private final Map<AssembledPolicy, Boolean> stillInUse = new HashMap<>();

	/** Many routes share one set of headers, which may be large. */
	private final Map<Set<String>, Set<String>> foundEqual = new IdentityHashMap<>();

	UnchangedRoutes(GatewayModel model, RouteTableResources tableResources, PolicyAssembler policies) {
		this.model = model;
		this.tableResources = tableResources;
		this.policies = policies;
	}

	RouteFlattener.Flattened flatten(Route outermost, RouteFlattener flattener) {
		if (!mayKeep(outermost.getId())) {
			return flattener.flatten(outermost);
		}
		// A stored route is bound anew when it or the model changes, so the object is the
		// key.
		List<Fault> notices = this.model.faults.notices();
		int before = notices.size();
		Plans plans = this.tableResources.keep(outermost, this::isUpToDate,
				() -> new Plans(flattener.flatten(outermost), List.copyOf(notices.subList(before, notices.size()))));
		notices.addAll(plans.warnings);
		return plans.flattened;
	}

	private boolean isUpToDate(Plans kept) {
		for (RoutePlan plan : kept.flattened.plans()) {
			for (RoutePlan.Step step : plan.steps) {
				if (!isUpToDate(step)) {
					return false;
				}
			}
		}
		return true;
	}

	/** A policy from a file is assembled again if something that it read has changed. */
	private boolean isUpToDate(RoutePlan.Step step) {
		return step.policy().stored ? step.policy().assumptionsHold(this.policies)
				: this.stillInUse.computeIfAbsent(step.policy(), (kept) -> this.policies.assemble(step.use()) == kept);
	}

	CompiledRoute compile(RoutePlan plan, RouteCompiler compiler, IdentityHeaders identityHeaders) {
		Supplier<CompiledRoute> compile = () -> {
			this.compiled.add(plan);
			return compiler.compile(plan);
		};
		if (!mayKeep(plan.declared.id())) {
			return compile.get();
		}
		Set<String> withheld = identityHeaders.withheldOn(plan);
		Set<String> toldAnywhere = identityHeaders.toldAnywhere(plan);
		return this.tableResources.<Chain>keep(plan, (kept) -> !kept.warns && areEqual(kept.withheld, withheld)
				&& areEqual(kept.toldAnywhere, toldAnywhere) && kept.apis.equals(compiler.apis()), () -> {
					int notices = this.model.faults.notices().size();
					CompiledRoute route = compile.get();
					return new Chain(route, withheld, toldAnywhere, compiler.apis(),
							this.model.faults.notices().size() > notices);
				}).route;
	}

	/**
	 * False if its chain was kept, and so has passed the checks that look at one route
	 * alone.
	 */
	boolean needsChecking(RoutePlan plan) {
		return this.compiled.contains(plan);
	}

	/** A stand-in is told of its table's other routes, and so belongs to that table. */
	private boolean mayKeep(@Nullable String routeId) {
		return this.model.managed.storedId(routeId) != null && !this.model.managed.isStandIn(routeId);
	}

	private boolean areEqual(Set<String> before, Set<String> now) {
		if (before.isEmpty() || now.isEmpty()) {
			return before.isEmpty() == now.isEmpty();
		}
		if (this.foundEqual.get(before) != now && !before.equals(now)) {
			return false;
		}
		this.foundEqual.put(before, now);
		return true;
	}

	private record Plans(RouteFlattener.Flattened flattened, List<Fault> warnings) {
	}

	/**
	 * A compiled route, with what it took from the other routes.
	 *
	 * @param warns whether compiling it gave a warning, which each table must list
	 */
	private record Chain(CompiledRoute route, Set<String> withheld, Set<String> toldAnywhere, List<ServedApi> apis,
			boolean warns) {
	}

}
