package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.spi.OptionChecks;

/** The scope that {@code stoma.discovery} stands for, with a route for each service. */
final class DiscoveredRoutes {

	private static final String ID = "discovery";

	private final GatewayModel model;

	private final PolicyResolver resolver;

	private final PolicyAssembler policies;

	DiscoveredRoutes(GatewayModel model, PolicyResolver resolver, PolicyAssembler policies) {
		this.model = model;
		this.resolver = resolver;
		this.policies = policies;
	}

	/**
	 * Checks the options, and gives the scope unless it would be empty.
	 * @param all the plans of all other routes
	 */
	List<Route> scope(List<RoutePlan> all) {
		DiscoveryOptions options = this.model.discovery;
		if (options == null || !check(options)) {
			return List.of();
		}
		String prefix = options.path.trim().replaceFirst("/+$", "");
		String fullPrefix = this.model.basePath.trim().replaceFirst("/+$", "") + prefix;
		// A stored route must not displace a service's route, and with it its guards.
		List<RoutePlan> declared = all.stream()
			.filter((plan) -> this.model.managed.storedId(plan.declared.id()) == null)
			.toList();
		Set<String> hosts = declaredHosts(declared);
		Set<String> paths = declared.stream()
			.flatMap((plan) -> plan.shapes.stream())
			.map(PathShape::toString)
			.collect(Collectors.toSet());
		List<Route> routes = new ArrayList<>();
		this.model.discoveredServices.forEach((name, registered) -> {
			// A second way to a declared service would pass none of its routes' guards.
			if (options.includes(name) && !hosts.contains(name) && !paths.contains(fullPrefix + "/" + name + "/**")) {
				routes.add(Route.path("/" + name + "/**")
					.id(name)
					.to(Upstream.url("lb://" + registered).stripPrefix(fullPrefix + "/" + name)));
			}
		});
		if (routes.isEmpty()) {
			// Their faults must not wait for the first service, nor their state end with
			// the last.
			this.resolver.resolveAll(options.policies, ID, PolicyUse.Source.SCOPE)
				.stream()
				.filter((use) -> use.declaration().isEnabled())
				.forEach(this.policies::assemble);
			return List.of();
		}
		Route scope = (prefix.isEmpty() ? Route.path() : Route.path(prefix)).id(ID)
			.routes(routes.toArray(Route[]::new));
		options.policies.forEach(scope::policy);
		Stream.concat(Stream.of(scope), routes.stream())
			.forEach((route) -> this.model.faults.locate(route, (option) -> "stoma.discovery"));
		return List.of(scope);
	}

	private boolean check(DiscoveryOptions options) {
		FaultReporter reporter = this.model.faults.reporter(null, null, this.model).within(ID, options);
		int before = this.model.faults.count();
		reporter.check(!options.services.isEmpty(), "services",
				"List the services that may be reached from outside, as in [orders, \"shop-*\"]");
		reporter.check(options.path.trim().matches("/|(/[\\w~-][\\w.~-]*)+/?"), "path",
				"Give a plain prefix, such as /services");
		OptionChecks.positive(reporter::check, "interval", options.interval);
		reporter.check(this.model.routes.stream().noneMatch((route) -> ID.equals(route.getId())), "",
				"A route has the id 'discovery', which these routes need. Rename it");
		return this.model.faults.count() == before;
	}

	/** The hosts and services that any upstream names, even on a disabled route. */
	private Set<String> declaredHosts(List<RoutePlan> plans) {
		Stream<Object> written = Stream
			.concat(this.model.upstreams.values().stream(),
					this.model.routes.stream()
						.filter((route) -> this.model.managed.storedId(route.getId()) == null)
						.flatMap(DiscoveredRoutes::upstreamsOf))
			.flatMap((upstream) -> this.policies.upstreams().profile(upstream).servers().stream());
		return Stream.concat(written, plans.stream().flatMap((plan) -> plan.servers.stream()))
			.filter(String.class::isInstance)
			.map((server) -> server.toString().replaceFirst(":\\w+$", ""))
			.collect(Collectors.toSet());
	}

	private static Stream<Upstream> upstreamsOf(Route route) {
		return Stream.concat(Stream.ofNullable(route.getUpstream()),
				route.getRoutes().stream().flatMap(DiscoveredRoutes::upstreamsOf));
	}

}
