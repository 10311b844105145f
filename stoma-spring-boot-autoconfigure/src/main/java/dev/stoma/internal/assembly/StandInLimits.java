package dev.stoma.internal.assembly;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

import dev.stoma.internal.routing.ApplicationHandler;
import dev.stoma.internal.routing.Router;
import dev.stoma.internal.support.http.RequestTargets;

/**
 * What the stand-in of a faulty stored route leaves alone, as no stored route may take
 * it: the requests of the application, of Actuator and of guarded declared routes. It
 * refuses its other requests, which must not reach an upstream without the faulty route's
 * guards.
 *
 * @param favoured the declared routes to which it yields
 */
public record StandInLimits(Set<CompiledRoute> favoured, Router<ApplicationHandler> handlers,
		List<List<String>> reserved) {

	static void giveTo(Set<CompiledRoute> standIns, GatewayModel model, Map<CompiledRoute, RoutePlan> routes) {
		Router<ApplicationHandler> handlers = new Router<>(model.applicationHandlers.stream()
			.filter((handler) -> !handler.isFallback())
			.flatMap((handler) -> handler.keys().stream())
			.toList(), List.of());
		List<List<String>> reserved = model.reservedPaths.stream().map(RequestTargets::segments).toList();
		StandInLimits bare = new StandInLimits(guarded(model, routes, (plan) -> true), handlers, reserved);
		// A faulty route with policies may have guards that a declared one lacks. It
		// yields only to a route that exposes no upstream, and to the admin API, by
		// which it is mended.
		StandInLimits strict = new StandInLimits(
				guarded(model, routes, (plan) -> plan.servers.isEmpty() || AdminRoutes.endpointOf(plan) != null),
				handlers, reserved);
		standIns.forEach((route) -> route
			.standIn((model.managed.standIn(route.id()) == ManagedModel.StandIn.BARE) ? bare : strict));
	}

	private static Set<CompiledRoute> guarded(GatewayModel model, Map<CompiledRoute, RoutePlan> routes,
			Predicate<RoutePlan> wanted) {
		return routes.entrySet()
			.stream()
			.filter((route) -> StoredPaths.isProtected(model, route.getValue()) && wanted.test(route.getValue()))
			.map(Map.Entry::getKey)
			.collect(Collectors.toSet());
	}

	public boolean yieldsTo(CompiledRoute route) {
		return this.favoured.contains(route);
	}

	public boolean yieldsToApplication(String method, List<String> segments) {
		return this.reserved.stream().anyMatch((path) -> Collections.indexOfSubList(segments, path) == 0)
				|| this.handlers.candidates("", segments).stream().anyMatch((handler) -> handler.allowsMethod(method));
	}

}
