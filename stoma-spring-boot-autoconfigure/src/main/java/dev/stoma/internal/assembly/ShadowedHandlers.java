package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.Gateway;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.routing.ApplicationHandler;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.routing.Router;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.upstream.UpstreamProfile;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds the application's handlers whose requests a less specific route would take, and
 * decides between the two. A handler is never freed of a guard unawares.
 */
final class ShadowedHandlers {

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private static final int MAX_NAMED = 10;

	/** Stands for the part of a path that the client chooses. */
	private static final String CHOSEN = UpstreamProfile.CHOSEN;

	/** Stands for the methods that no route lists. */
	private static final String OTHER_METHOD = "";

	private final GatewayModel model;

	private final Map<CompiledRoute, RoutePlan> routes;

	private final List<RouteKey<CompiledRoute>> keys;

	/** The keys of guarded routes that lead to the application. */
	private final List<RouteKey<CompiledRoute>> guardedEntrances;

	private final Map<CompiledRoute, Router<ApplicationHandler>> preferred = new HashMap<>();

	ShadowedHandlers(GatewayModel model, Map<CompiledRoute, RoutePlan> routes, Router<CompiledRoute> router) {
		this.model = model;
		this.routes = routes;
		this.keys = router.keys();
		this.guardedEntrances = this.keys.stream()
			.filter((key) -> isGuarded(key.route()) && key.route().servers().contains(UpstreamProfile.APPLICATION))
			.toList();
	}

	/** Gives, for each route that gives way, the handlers to which it does. */
	Map<CompiledRoute, Router<ApplicationHandler>> settle() {
		Map<CompiledRoute, Set<ApplicationHandler>> shadowed = new LinkedHashMap<>();
		for (ApplicationHandler handler : this.model.applicationHandlers) {
			if (!isReserved(handler)) {
				routesOver(handler)
					.forEach((route) -> shadowed.computeIfAbsent(route, (first) -> new LinkedHashSet<>()).add(handler));
			}
		}
		shadowed.forEach(this::settle);
		return this.preferred;
	}

	private boolean isReserved(ApplicationHandler handler) {
		List<String> start = handler.path().literalPrefix();
		return this.model.reservedPaths.stream()
			.anyMatch((reserved) -> Collections.indexOfSubList(start, RequestTargets.segments(reserved)) == 0);
	}

	/** The less specific routes that would get some request of the handler's. */
	private List<CompiledRoute> routesOver(ApplicationHandler handler) {
		List<CompiledRoute> found = new ArrayList<>();
		List<RouteKey<CompiledRoute>> ahead = new ArrayList<>();
		for (RouteKey<CompiledRoute> key : this.keys) {
			PathShape common = key.host().isEmpty() ? handler.path().intersect(key.path()) : null;
			if (common == null) {
				continue;
			}
			boolean shadows = key.order() >= 0 && handler.path().compareTo(key.path()) < 0 && !passesOn(key, handler)
					&& getsAny(key, handler, common, ahead);
			if (shadows) {
				found.add(key.route());
			}
			// A route that gives way leaves the request to the next.
			if (!key.conditional() && !(shadows && this.model.preferControllers && !isGuarded(key.route()))) {
				ahead.add(key);
			}
		}
		return found;
	}

	private static boolean getsAny(RouteKey<CompiledRoute> key, ApplicationHandler handler, PathShape common,
			List<RouteKey<CompiledRoute>> ahead) {
		Set<String> methods = !handler.methods().isEmpty() ? handler.methods()
				: !key.methods().isEmpty() ? key.methods() : Set.of(OTHER_METHOD);
		return methods.stream()
			.filter(key::allowsMethod)
			.anyMatch((method) -> ahead.stream()
				.noneMatch((other) -> other.allowsMethod(method) && other.path().covers(common)));
	}

	/** Whether the route itself hands such requests to the handler. */
	private boolean passesOn(RouteKey<CompiledRoute> key, ApplicationHandler handler) {
		return upstreamsTo(handler, key).anyMatch((upstream) -> !upstream.changesPaths());
	}

	private Stream<UpstreamProfile> upstreamsTo(ApplicationHandler handler, RouteKey<CompiledRoute> key) {
		return plan(key.route()).upstreams.stream()
			.filter((upstream) -> Boolean.TRUE.equals(upstream.stated().local)
					|| (handler.bean() != null && upstream.stated().service == handler.bean()));
	}

	private void settle(CompiledRoute route, Set<ApplicationHandler> handlers) {
		FaultReporter reporter = plan(route).reporter;
		if (!this.model.preferControllers) {
			reporter.warn("It takes the requests of the application's own " + names(handlers)
					+ ". To serve those, give their paths a route with 'upstream: {local: true}', or set "
					+ "stoma.prefer-controllers. To keep them on this route, give it 'order: -1'");
			return;
		}
		String remedy = ". Give their paths a route with 'upstream: {local: true}' and the guards that they need, "
				+ "or give this route 'order: -1' to keep their requests";
		if (isGuarded(route)) {
			reporter.reject("path", "It covers the application's own " + names(handlers)
					+ ", which would be served without this route's guards" + remedy);
			return;
		}
		for (RouteKey<CompiledRoute> entrance : this.guardedEntrances) {
			List<ApplicationHandler> exposed = handlers.stream()
				.filter((handler) -> reachesByOtherPath(entrance, handler))
				.toList();
			if (!exposed.isEmpty()) {
				reporter.reject("path",
						"It covers the application's own " + names(exposed)
								+ ", which would be served without the guards of route '" + entrance.route().id() + "'"
								+ remedy);
				return;
			}
		}
		this.preferred.put(route,
				new Router<>(handlers.stream().flatMap((handler) -> handler.keys().stream()).toList(), List.of()));
		logger.info("Route '{}' leaves {} to the application", route.id(), names(handlers));
	}

	private boolean reachesByOtherPath(RouteKey<CompiledRoute> entrance, ApplicationHandler handler) {
		String start = entrance.path()
			.literalPrefix()
			.stream()
			.map((segment) -> "/" + Percent.encode(segment))
			.collect(Collectors.joining());
		boolean literal = entrance.path().literalPrefix().equals(entrance.path().sample());
		return upstreamsTo(handler, entrance).filter(UpstreamProfile::changesPaths).anyMatch((upstream) -> {
			String sent = upstream.upstreamPath(literal ? start : start + "/" + CHOSEN);
			return sent == null || handler.path()
				.canStartWith(RequestTargets.segments(sent)
					.stream()
					.takeWhile((segment) -> !segment.contains(CHOSEN))
					.toList());
		});
	}

	private static String names(Collection<ApplicationHandler> handlers) {
		List<String> names = handlers.stream().map(ApplicationHandler::toString).distinct().sorted().toList();
		return String.join(", ", names.subList(0, Math.min(names.size(), MAX_NAMED)))
				+ ((names.size() > MAX_NAMED) ? " and " + (names.size() - MAX_NAMED) + " more" : "");
	}

	private boolean isGuarded(CompiledRoute route) {
		return plan(route).steps.stream().anyMatch((step) -> step.policy().guard);
	}

	private RoutePlan plan(CompiledRoute route) {
		return Objects.requireNonNull(this.routes.get(route));
	}

}
