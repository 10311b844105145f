package dev.stoma.internal.assembly;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import dev.stoma.Route;

/** The ids by which routes and scopes are known. */
public final class RouteIds {

	private RouteIds() {
	}

	/**
	 * The full id of a route in a scope, or with empty text for the scope, of one in
	 * none.
	 */
	static String of(String scopeId, Route route) {
		String own = (route.getId() != null) ? route.getId()
				: String.join(",", route.getMethods()) + String.join(",", route.getPaths());
		return scopeId.isEmpty() ? own : scopeId + "." + own;
	}

	/** These routes and all inside them, disabled ones too, by full id. */
	public static Map<String, Route> of(List<Route> routes) {
		Map<String, Route> all = new LinkedHashMap<>();
		collect("", routes, all);
		return all;
	}

	private static void collect(String scopeId, List<Route> routes, Map<String, Route> all) {
		for (Route route : routes) {
			String id = of(scopeId, route);
			all.putIfAbsent(id, route);
			collect(id, route.getRoutes(), all);
		}
	}

}
