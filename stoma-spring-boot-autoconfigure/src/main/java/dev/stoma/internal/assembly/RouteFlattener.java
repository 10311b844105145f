package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.routing.HostPattern;
import dev.stoma.internal.support.options.Suggestions;

/**
 * Walks scopes down to routes, checking each route's own keys on the way.
 */
final class RouteFlattener {

	private static final Pattern HOST_AND_PORT = Pattern.compile("(.+?)\\.?(:\\d+)?");

	private static final Set<String> COMMON_METHODS = Set.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE",
			"OPTIONS");

	private final GatewayModel model;

	private final PolicyInheritance policies;

	private final Set<String> ids = new HashSet<>();

	private final InheritedRouteOptions gateway;

	private final BiFunction<InheritedRouteOptions, FaultReporter, RoutePlan> planner;

	RouteFlattener(GatewayModel model, PolicyInheritance policies, List<PolicyUse> global,
			BiFunction<InheritedRouteOptions, FaultReporter, RoutePlan> planner) {
		this.model = model;
		this.policies = policies;
		this.planner = planner;
		String base = model.basePath.trim();
		model.faults.reporter(null, null, model)
			.check(base.isEmpty() || (base.startsWith("/") && !base.contains("*")), "base-path",
					"Give a prefix that starts with a slash and has no wildcard, such as /api");
		this.gateway = new InheritedRouteOptions("", List.of(base), List.of(), Set.of(), List.of(), 0, global, Map.of(),
				null, "", Route.Listener.MAIN);
	}

	Flattened flatten(Route outermost) {
		Flattened result = new Flattened(new ArrayList<>(1), new ArrayList<>(0));
		visit(outermost, this.gateway, false, result);
		return result;
	}

	private void visit(Route route, InheritedRouteOptions outer, boolean outerHasPath, Flattened result) {
		String id = RouteIds.of(outer.id(), route);
		FaultReporter reporter = this.model.faults.reporter(id, null, route);
		boolean scope = !route.getRoutes().isEmpty();
		if (!route.isEnabled()) {
			noteDisabled(route, outer, reporter, result.disabled);
			return;
		}
		if (!reporter.check(this.ids.add(id), "", "Two routes have this id. Rename one")) {
			return;
		}
		boolean hasPath = outerHasPath || !route.getPaths().isEmpty();
		reporter.check(scope || hasPath, "path", "A route needs a path, such as /users/**");
		Map<String, Object> metadata = new LinkedHashMap<>(outer.metadata());
		metadata.putAll(route.getMetadata());
		InheritedRouteOptions all = new InheritedRouteOptions(id, paths(route, outer, scope, reporter),
				route.getHosts().isEmpty() ? outer.hosts() : hosts(route, reporter),
				route.getMethods().isEmpty() ? outer.methods() : methods(route, reporter),
				Stream.concat(outer.conditions().stream(), Stream.ofNullable(route.getWhen())).toList(),
				Objects.requireNonNullElse(route.getOrder(), outer.order()),
				this.policies.of(route, id, outer.policies(), reporter),
				metadata.isEmpty() ? Map.of() : Collections.unmodifiableMap(metadata),
				(route.getUpstream() != null) ? route.getUpstream() : outer.upstream(),
				(route.getUpstream() != null) ? id : outer.upstreamOwner(), listener(route, outer, reporter));
		if (!scope && hasPath) {
			result.plans.add(this.planner.apply(all, reporter));
		}
		route.getRoutes().forEach((child) -> visit(child, all, hasPath, result));
	}

	private void noteDisabled(Route route, InheritedRouteOptions outer, FaultReporter reporter,
			List<DisabledRoute> disabled) {
		Upstream upstream = (route.getUpstream() != null) ? route.getUpstream() : outer.upstream();
		if (upstream == null || route.getPolicies().isEmpty()) {
			return;
		}
		for (String prefix : outer.paths()) {
			for (String path : route.getPaths()) {
				String own = route.getRoutes().isEmpty() ? path.trim()
						: path.trim().replaceFirst("/\\*\\*$", "") + "/**";
				disabled.add(new DisabledRoute(prefix + own,
						route.getHosts().isEmpty() ? outer.hosts() : route.getHosts(), upstream, reporter));
			}
		}
	}

	private Route.Listener listener(Route route, InheritedRouteOptions outer, FaultReporter reporter) {
		if (this.model.singleListener) {
			return Route.Listener.MAIN;
		}
		reporter.check(route.getListener() != Route.Listener.MANAGEMENT || this.model.managementPaths != null,
				"listener",
				"Actuator has no port of its own. Add spring-boot-starter-actuator, and set management.server.port to another port than the server's");
		return Objects.requireNonNullElse(route.getListener(), outer.listener());
	}

	private static List<String> paths(Route route, InheritedRouteOptions outer, boolean scope, FaultReporter reporter) {
		if (route.getPaths().isEmpty()) {
			return outer.paths();
		}
		List<String> paths = new ArrayList<>();
		for (String written : route.getPaths()) {
			String path = written.trim();
			reporter.check(path.startsWith("/"), "path", "'" + path + "' must start with a slash");
			String own = scope ? path.replaceFirst("/\\*\\*$", "") : path;
			outer.paths().forEach((prefix) -> paths.add(prefix + own));
		}
		return paths;
	}

	private static List<String> hosts(Route route, FaultReporter reporter) {
		List<String> hosts = new ArrayList<>();
		for (String written : route.getHosts()) {
			Matcher host = HOST_AND_PORT.matcher(written.trim());
			HostPattern pattern = reporter.check(host.matches(), "hosts", HostPattern.notAHost(written))
					? reporter.attempt("hosts", () -> HostPattern.parse(host.group(1))) : null;
			if (pattern != null) {
				hosts.add(pattern.toString());
				reporter.doubtUnless(host.group(2) == null, "hosts", "The port in '" + written
						+ "' is ignored, so the route takes this host on any port. Remove it");
			}
		}
		return List.copyOf(hosts);
	}

	private static Set<String> methods(Route route, FaultReporter reporter) {
		Set<String> methods = new LinkedHashSet<>();
		for (String written : route.getMethods()) {
			String method = written.trim().toUpperCase(Locale.ROOT);
			if (reporter.check(method.matches("[A-Z][A-Z_-]*") && !method.equals("ALL") && !method.equals("ANY"),
					"methods", "'" + written + "' is not a method. For every method, leave 'methods' out")
					&& !COMMON_METHODS.contains(method)) {
				reporter.warn("'" + method + "' is an unusual method. " + Suggestions.remedy(method, COMMON_METHODS));
			}
			methods.add(method);
		}
		return Collections.unmodifiableSet(methods);
	}

	/**
	 * What one route or scope comes to.
	 *
	 * @param disabled the routes and scopes in it that are switched off, and have
	 * policies of their own
	 */
	record Flattened(List<RoutePlan> plans, List<DisabledRoute> disabled) {
	}

	/** One path of a route that is switched off. */
	record DisabledRoute(String path, List<String> hosts, Upstream upstream, FaultReporter reporter) {

	}

}
