package dev.stoma.internal.assembly;

import java.time.Clock;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;

import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.Priority;
import dev.stoma.RouteContext;
import dev.stoma.Upstream;
import dev.stoma.internal.admin.AdminEndpoint;
import dev.stoma.internal.chain.Stage;
import dev.stoma.internal.lifecycle.RouteTableResources;
import dev.stoma.internal.observe.ChainBuilder;
import dev.stoma.internal.observe.Instruments;
import dev.stoma.internal.observe.RouteTraffic;
import dev.stoma.internal.observe.TrafficSeries;
import dev.stoma.internal.openapi.ServedApi;
import dev.stoma.internal.upstream.AssembledUpstream;
import dev.stoma.internal.upstream.UpstreamAssembler;
import dev.stoma.spi.Redactor;
import dev.stoma.spi.RequestObserver;
import org.jspecify.annotations.Nullable;

/** Compiles one route into its chain. */
final class RouteCompiler {

	private final UpstreamAssembler upstreams;

	private final IdentityHeaders identityHeaders;

	private final RouteTableResources tableResources;

	private final Instruments instruments;

	private final GatewayModel model;

	private final List<ServedApi> apis;

	/** Gives a route its counts; null if nothing shows them. */
	private @Nullable Function<String, RouteTraffic> traffic;

	RouteCompiler(GatewayModel model, UpstreamAssembler upstreams, IdentityHeaders identityHeaders,
			RouteTableResources tableResources, Instruments instruments) {
		this.model = model;
		this.apis = List.copyOf(model.apis);
		this.upstreams = upstreams;
		this.identityHeaders = identityHeaders;
		this.tableResources = tableResources;
		this.instruments = instruments;
	}

	/** Has the routes' requests counted, and gives the counts of all together. */
	TrafficSeries countTraffic(Clock clock) {
		TrafficSeries all = this.tableResources.keep(TrafficSeries.class,
				() -> new TrafficSeries(Duration.ofSeconds(5), true));
		this.traffic = (id) -> this.tableResources.keep(List.of(RouteTraffic.class, id),
				() -> new RouteTraffic(all, clock));
		return all;
	}

	List<ServedApi> apis() {
		return this.apis;
	}

	CompiledRoute compile(RoutePlan plan) {
		CompiledRoute route = new CompiledRoute(plan, upstream(plan), new ClientHeaderSanitizer(plan,
				this.identityHeaders.withheldOn(plan), this.identityHeaders.toldAnywhere(plan)));
		plan.reporter.within("upstream", plan.upstream.stated())
			.check(!route.followsRedirects() || !this.model.hasSpringSecurity, "follow-redirects",
					"Spring Security would not see the path that a redirect leads to. Leave redirects to the client");
		Set<String> names = new HashSet<>(List.of("authorization", "cookie"));
		plan.steps.forEach((step) -> names.addAll(step.policy().credentials));
		Set<String> credentials = Set.of(names.toArray(String[]::new));
		ChainBuilder chain = new ChainBuilder(this.instruments, route.policies(), route.target(),
				plan.steps.stream().anyMatch((step) -> step.policy().timed));
		AdminEndpoint admin = AdminRoutes.endpointOf(plan);
		// The console's own polling would drown a quiet gateway's figures.
		if (this.traffic != null && admin == null && !route.id().equals(RequestObserver.NO_ROUTE)) {
			RouteTraffic counts = this.traffic.apply(route.id());
			route.traffic(counts);
			chain.countIn(counts, route.target());
		}
		// Wraps a chain in the guards and redactors that have been fitted so far.
		UnaryOperator<PolicyChain> protection = null;
		List<PolicyUse> earlyCors = this.model.hasSpringSecurity ? earlyCors(plan) : List.of();
		route.earlyCors(earlyCors);
		UnaryOperator<PolicyChain> observers = null;
		RouteState state = new RouteState(this.tableResources);
		for (int i = plan.steps.size() - 1; i >= 0; i--) {
			RoutePlan.Step step = plan.steps.get(i);
			if (!earlyCors.isEmpty() && step.use() == earlyCors.get(earlyCors.size() - 1)) {
				chain.barEarlyPreflights();
			}
			AssembledPolicy policy = step.policy();
			if (protection != null) {
				for (AssembledPolicy.OwnUpstream own : policy.upstreams) {
					route.chainTo(own.upstream(), protection.apply(Stage.sendingTo(own.upstream()::call)));
				}
			}
			RouteContext context = new DefaultRouteContext(route, plan, i, credentials, state, this.apis);
			Policy fitted = policy.faulty ? null
					: step.reporter()
						.attempt("", () -> (policy.running instanceof AdminEndpoint endpoint) ? endpoint.mounted()
								: policy.running.forRoute(context));
			if (fitted != null && policy.redactor) {
				route.redactedBy(fitted);
			}
			if (fitted != null) {
				Policy repeated = fitted;
				if (policy.guard && !policy.controlsAccess && plan.isOnlyInsideFallbacks(i)) {
					RunOnceGuard once = new RunOnceGuard(step.use().name(), fitted);
					fitted = once::first;
					repeated = once::again;
				}
				chain.wrap(i,
						(admin != null && policy.authenticator != null) ? admin.servingFilesBefore(fitted) : fitted,
						step.use().declaration(), policy.guard);
				// The guards of an aggregate's parts are for those parts, and it would
				// answer in a fallback's place.
				boolean callsInPlace = policy.terminal && !policy.upstreams.isEmpty() && !policy.choosesUpstream();
				protection = ((policy.guard || policy.redactor) && !callsInPlace) ? around(protection, step, repeated)
						: protection;

				observers = policy.observer ? around(observers, step, fitted) : observers;
			}
		}
		state.finishLoading();
		if (!plan.steps.isEmpty()) {
			this.tableResources.keep(state, () -> state);
		}
		route.chain(chain.build());
		route.observers(observers);
		return route;
	}

	/**
	 * The {@code cors} policies that may answer before Spring Security: those that come
	 * before authentication and before any policy that has an upstream.
	 */
	private static List<PolicyUse> earlyCors(RoutePlan plan) {
		return plan.steps.stream()
			.takeWhile((step) -> step.use().priority() <= Priority.CORS && step.policy().upstreams.isEmpty())
			.map(RoutePlan.Step::use)
			.filter((use) -> use.type().equals("cors"))
			.toList();
	}

	private static UnaryOperator<PolicyChain> around(@Nullable UnaryOperator<PolicyChain> inner, RoutePlan.Step step,
			Policy fitted) {
		boolean guard = step.policy().guard;
		Policy policy = (!guard && fitted instanceof Redactor redactor) ? redactor.removals() : fitted;
		return (end) -> ChainBuilder.conditionalStage(step.use(), policy, step.use().declaration(), guard,
				(inner != null) ? inner.apply(end) : end);
	}

	private AssembledUpstream upstream(RoutePlan plan) {
		Upstream declared = plan.declared.upstream();
		if (declared != null && this.model.managed.storedId(plan.declared.id()) != null
				&& !StoredAddresses.of(this.model).check(declared, plan.reporter)) {
			return UpstreamAssembler.none();
		}
		if (declared != null) {
			return this.upstreams.assemble(declared, plan.reporter, "route:" + plan.declared.upstreamOwner(), "");
		}
		plan.reporter.check(plan.declared.id().equals(RequestObserver.NO_ROUTE) || plan.steps.stream()
			.anyMatch((step) -> step.policy().faulty || (step.policy().terminal && !step.use().isConditional())),
				"upstream", "A route needs an upstream, or a policy that always answers, such as mock");
		return UpstreamAssembler.none();
	}

}
