package dev.stoma.internal.assembly;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

import dev.stoma.internal.routing.ApplicationHandler;
import dev.stoma.internal.routing.Router;
import dev.stoma.internal.support.http.RequestTargets;

/**
 * What the stand-in of a faulty stored route leaves alone, as no stored route may take
 * it: the requests of guarded declared routes, of the application and of Actuator. It
 * refuses its other requests, which must not fall to a route without the faulty one's
 * guards.
 */
public final class StandInLimits {

	private final Set<CompiledRoute> guarded;

	private final Router<ApplicationHandler> handlers;

	private final List<List<String>> reserved;

	StandInLimits(GatewayModel model, Map<CompiledRoute, RoutePlan> routes) {
		this.guarded = routes.entrySet()
			.stream()
			.filter((route) -> StoredPaths.isProtected(model, route.getValue()))
			.map(Map.Entry::getKey)
			.collect(Collectors.toSet());
		this.handlers = new Router<>(model.applicationHandlers.stream()
			.filter((handler) -> !handler.isFallback())
			.flatMap((handler) -> handler.keys().stream())
			.toList(), List.of());
		this.reserved = model.reservedPaths.stream().map(RequestTargets::segments).toList();
	}

	public boolean yieldsTo(CompiledRoute route) {
		return this.guarded.contains(route);
	}

	public boolean yieldsToApplication(String method, List<String> segments) {
		return this.reserved.stream().anyMatch((path) -> Collections.indexOfSubList(segments, path) == 0)
				|| this.handlers.candidates("", segments).stream().anyMatch((handler) -> handler.allowsMethod(method));
	}

}
