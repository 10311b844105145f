package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.RouteSource;
import dev.stoma.Upstream;
import dev.stoma.internal.exchange.ErrorResponses;
import dev.stoma.internal.exchange.ExchangeServices;
import dev.stoma.internal.exchange.LoopDetector;
import dev.stoma.internal.exchange.ReservedCookies;
import dev.stoma.internal.exchange.RewriteCheck;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.lifecycle.RouteTableResources;
import dev.stoma.internal.observe.Instruments;
import dev.stoma.internal.observe.TrafficSeries;
import dev.stoma.internal.routing.ApplicationHandler;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.routing.Router;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.upstream.ConnectionOptions;
import dev.stoma.internal.upstream.UpstreamAssembler;
import dev.stoma.internal.upstream.UpstreamOverride;
import dev.stoma.internal.upstream.UpstreamProfile;
import dev.stoma.spi.RequestObserver;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/**
 * Checks a whole model and compiles it. Either every route is sound, or nothing is kept.
 */
public final class GatewayCompiler {

	/** For Actuator's patterns, and for such tags as NOT_FOUND. */
	private static final int SPARE_URI_TAGS = 50;

	private final GatewayModel model;

	private final GatewayServices services;

	private final RouteTableResources tableResources;

	private final PolicyResolver resolver;

	private final UpstreamAssembler upstreams;

	private final PolicyAssembler policies;

	private final FaultReporter reporter;

	private final UnchangedRoutes unchanged;

	private final List<RouteFlattener.DisabledRoute> disabledRoutes = new ArrayList<>();

	private GatewayCompiler(GatewayModel model, GatewayServices services, RouteTableResources tableResources) {
		this.model = model;
		this.services = services;
		this.tableResources = tableResources;
		this.resolver = new PolicyResolver(model);
		this.reporter = model.faults.reporter(null, null, model);
		this.upstreams = new UpstreamAssembler(model.upstreams, model.upstreamDefaults,
				new UpstreamOverride(model.upstreamOverride, this.reporter), services.environment().beans(),
				tableResources, services.environment().clock());
		this.policies = new PolicyAssembler(model, services, tableResources, this.resolver, this.upstreams);
		this.unchanged = new UnchangedRoutes(model, tableResources, this.policies);
	}

	/**
	 * Compiles a route table.
	 * @param previous the table now serving, whose unchanged state is shared
	 * @throws ConfigurationException listing every fault
	 */
	public static RouteTable compile(GatewayModel model, GatewayServices services, @Nullable RouteTable previous) {
		RouteTableResources tableResources = new RouteTableResources((previous != null) ? previous.resources() : null);
		try {
			return new GatewayCompiler(model, services, tableResources).compile(previous);
		}
		catch (RuntimeException | StackOverflowError ex) {
			tableResources.release();
			throw ex;
		}
	}

	private RouteTable compile(@Nullable RouteTable previous) {
		List<String> earlierCookies = (previous != null) ? previous.services().reservedCookies().names() : List.of();
		ConnectionOptions sideCalls = ConnectionOptions.ofSideCalls(this.model.sideCalls, this.model.upstreamDefaults,
				this.reporter, this.services.environment().beans());
		if (previous == null) {
			// A policy may make a call while it is assembled.
			this.services.sideCalls().configure(sideCalls);
		}

		Instruments instruments = new Instruments(this.model.debugHeaders, this.model.tracing,
				this.services.environment().beans(), this.reporter);
		Function<Policy, DeclaredOptions> options = DeclaredOptions.reader(this.model.namedPolicies);
		List<PolicyUse> global = this.resolver.resolveAll(this.model.policies, null, PolicyUse.Source.GLOBAL);
		List<RoutePlan> plans = plan(global, options);
		AdminRoutes admin = new AdminRoutes(this.model, plans);
		IdentityHeaders identityHeaders = new IdentityHeaders(this.model, plans, options, this.upstreams);
		RouteCompiler compiler = new RouteCompiler(this.model, this.upstreams, identityHeaders, this.tableResources,
				instruments);
		TrafficSeries traffic = (admin.settings() != null) ? compiler.countTraffic(this.services.environment().clock())
				: null;
		Map<CompiledRoute, RoutePlan> routes = new LinkedHashMap<>();
		// Stand-ins are kept from the checks below: one that failed would leave its paths
		// open.
		Map<CompiledRoute, RoutePlan> standIns = new LinkedHashMap<>();
		plans.forEach((plan) -> (this.model.managed.isStandIn(plan.declared.id()) ? standIns : routes)
			.put(this.unchanged.compile(plan, compiler, identityHeaders), plan));
		RouteKey<CompiledRoute> noRoute = noRoute(global, options, compiler);
		checkUnused(admin.usesDatabase());
		Router<CompiledRoute> router = router(routes, Route.Listener.MAIN, this.model.reservedPaths);
		Router<CompiledRoute> management = router(routes, Route.Listener.MANAGEMENT,
				Objects.requireNonNullElse(this.model.managementPaths, List.of()));
		PlanReferences.check(this.model, plans,
				admin.usesDatabase() || this.model.discovery != null
						|| this.services.environment()
							.beans()
							.getBeanProvider(RouteSource.class)
							.stream()
							.findAny()
							.isPresent());
		checkStored(global, routes, router);
		routes.values()
			.stream()
			.filter(this.unchanged::needsChecking)
			.forEach(
					(plan) -> ChainDoubts.report(plan, identityHeaders.withheldOn(plan), this.model.hasSpringSecurity));
		OptionDoubts.report(routes.values());
		ExchangeServices exchanges = exchangeServices(earlierCookies, RewrittenPaths.of(routes, router));
		BypassDoubts bypasses = new BypassDoubts(routes, router, this.model.reservedPaths);
		bypasses.report();
		this.disabledRoutes.forEach((route) -> bypasses.warnOfDisabled(route.path(), route.hosts(),
				this.policies.upstreams().profile(route.upstream()).servers(), route.reporter()));
		Map<CompiledRoute, Router<ApplicationHandler>> preferredHandlers = new ShadowedHandlers(this.model, routes,
				router)
			.settle();
		warnOfUnmeteredPatterns(router);
		Router<CompiledRoute> served = withStandIns(router, routes, standIns);
		this.model.faults.settleDoubts(this.model.managed.isFault.or((doubt) -> this.model.strict));
		this.model.faults.throwIfAny();
		this.tableResources.seal();
		this.services.sideCalls().configure(sideCalls);
		return new RouteTable(served, management, preferredHandlers,
				identityHeaders.toldTo(UpstreamProfile.APPLICATION), exchanges, this.tableResources, instruments,
				noRoute, new TableReport(admin.settings(), admin.usesDatabase(),
						new LinkedHashSet<>(this.model.faults.notices()), traffic));

	}

	private @Nullable RouteKey<CompiledRoute> noRoute(List<PolicyUse> global, Function<Policy, DeclaredOptions> options,
			RouteCompiler compiler) {
		List<PolicyUse> observers = global.stream()
			.filter((use) -> use.declaration().isEnabled() && this.policies.assemble(use).observer)
			.toList();
		if (observers.isEmpty()) {
			return null;
		}
		RoutePlan plan = new RoutePlan(new InheritedRouteOptions(RequestObserver.NO_ROUTE, List.of("/**"), List.of(),
				Set.of(), List.of(), 0, observers, Map.of(), null, "", Route.Listener.MAIN), this.reporter,
				this.policies, options);
		return RouteKey.of(compiler.compile(plan), 0, List.of(), plan.shapes, Set.of(), false).get(0);
	}

	private ExchangeServices exchangeServices(List<String> earlierCookies, RewriteCheck rewrites) {
		// Browsers go on sending the cookies of a policy that a reload has removed.
		List<String> cookies = Stream.concat(earlierCookies.stream(), this.policies.reservedCookies().stream())
			.distinct()
			.toList();
		IpRanges trusted = this.reporter.attempt("trusted-proxies", () -> IpRanges.of(this.model.trustedProxies));
		String idHeader = this.model.requestIdHeader;
		this.reporter.check(HeaderText.isToken(idHeader) && !HeaderText.isManaged(idHeader), "request-id-header",
				"Give a header name, such as x-request-id");
		return new ExchangeServices(Objects.requireNonNullElse(trusted, IpRanges.NONE), AsciiString.cached(idHeader),
				this.services.budget(), this.services.background(), new ErrorResponses(this.model.errorRenderer),
				new ReservedCookies(cookies), new LoopDetector(this.model.name, this.model.via), rewrites,
				this.services.environment().clock());
	}

	private List<RoutePlan> plan(List<PolicyUse> global, Function<Policy, DeclaredOptions> options) {
		this.model.upstreams.forEach(
				(name, upstream) -> this.upstreams.assemble(Upstream.named(name), this.reporter, "named:" + name, ""));
		global.stream().filter((use) -> use.declaration().isEnabled()).forEach(this.policies::assemble);
		new OpenApiScopes(this.model, this.services.environment().resources(), this.tableResources, this.upstreams,
				this::assembleNamed)
			.expand();
		if (!this.model.managed.storedRoutes.isEmpty()) {
			// Now, so that no stored route is blamed for what a definition reports.
			checkUnused(true);
		}
		List<RoutePlan> plans = new ArrayList<>();
		RouteFlattener flattener = new RouteFlattener(this.model,
				new PolicyInheritance(this.resolver, this.policies, this.model.stackGuards), global,
				(route, routeReporter) -> new RoutePlan(route, routeReporter, this.policies, options));
		Consumer<Route> add = (route) -> {
			RouteFlattener.Flattened flattened = this.unchanged.flatten(route, flattener);
			plans.addAll(flattened.plans());
			this.disabledRoutes.addAll(flattened.disabled());
		};
		this.model.routes.forEach(add);
		new DiscoveredRoutes(this.model, this.resolver, this.policies).scope(plans).forEach(add);
		for (Route.Listener listener : Route.Listener.values()) {
			plans.addAll(new PolicyRoutes(plans, listener, global, this.policies, options).plan());
		}

		return plans;
	}

	private @Nullable AssembledPolicy assembleNamed(Policy reference) {
		PolicyUse use = this.policies.resolve(reference, null, "", "");
		return (use != null && use.declaration().isEnabled()) ? this.policies.assemble(use) : null;
	}

	private void checkStored(List<PolicyUse> global, Map<CompiledRoute, RoutePlan> routes,
			Router<CompiledRoute> router) {
		if (!this.model.managed.storedRoutes.isEmpty()) {
			StoredChains chains = new StoredChains(this.model, global);
			routes.values()
				.stream()
				.filter((plan) -> this.model.managed.storedId(plan.declared.id()) != null)
				.forEach((plan) -> {
					if (this.unchanged.needsChecking(plan)) {
						chains.check(plan);
					}
					chains.checkParts(plan, routes.values());
				});
			new StoredPaths(this.model, routes).check(router);
		}
	}

	private static Router<CompiledRoute> router(Map<CompiledRoute, RoutePlan> routes, Route.Listener listener,
			List<String> reservedPaths) {
		Router<CompiledRoute> router = new Router<>(keys(routes, listener), reservedPaths);
		router.forEachTie((first, second) -> Objects.requireNonNull(routes.get(second.route())).reporter.reject("path",
				"It ties with route '" + first.route().id() + "' on " + first.path()
						+ ". Part them by host, path or method, or give one a lower 'order'"));
		return router;
	}

	private static List<RouteKey<CompiledRoute>> keys(Map<CompiledRoute, RoutePlan> routes, Route.Listener listener) {
		List<RouteKey<CompiledRoute>> keys = new ArrayList<>();
		routes.forEach((route, plan) -> {
			if (route.listener() == listener) {
				keys.addAll(RouteKey.of(route, plan.declared.order(), route.hosts(), plan.shapes, route.methods(),
						route.when() != null));
			}
		});
		return keys;
	}

	private Router<CompiledRoute> withStandIns(Router<CompiledRoute> router, Map<CompiledRoute, RoutePlan> routes,
			Map<CompiledRoute, RoutePlan> standIns) {
		if (standIns.isEmpty()) {
			return router;
		}
		StandInLimits.giveTo(standIns.keySet(), this.model, routes);
		// Last, so that each loses its ties with declared routes.
		Router<CompiledRoute> all = new Router<>(
				Stream.concat(router.keys().stream(), keys(standIns, Route.Listener.MAIN).stream()).toList(),
				this.model.reservedPaths);
		new StandInClaims(this.model.managed, routes).check(all);
		return all;
	}

	private void warnOfUnmeteredPatterns(Router<CompiledRoute> router) {
		long patterns = Stream
			.concat(router.keys().stream().map(RouteKey::path),
					this.model.applicationHandlers.stream().map(ApplicationHandler::path))
			.map(PathShape::toString)
			.distinct()
			.count();
		if (patterns > this.model.maxUriTags) {
			this.model.faults.reporter(null, null, null)
				.warn("The routes and the application have " + patterns + " path patterns, and Spring Boot's "
						+ "http.server.requests meter counts only the first " + this.model.maxUriTags
						+ " that get a request. " + "Set management.metrics.web.server.max-uri-tags to "
						+ (patterns + SPARE_URI_TAGS) + " or more");
		}
	}

	/**
	 * @param forStoredRoutes whether a stored route may name them later
	 */
	private void checkUnused(boolean forStoredRoutes) {
		for (String name : this.resolver.unused()) {
			PolicyUse use = this.policies.resolve(new PolicyReference(name), null, name, "");
			if (use != null && use.declaration().isEnabled()) {
				this.policies.assemble(use);
				if (!forStoredRoutes) {
					this.model.faults.reporter(null, name, use.reporter().declared())
						.warn("No route uses this policy. Name it in a route's policies, or mark the bean @GlobalPolicy");
				}
			}
		}
	}

}
