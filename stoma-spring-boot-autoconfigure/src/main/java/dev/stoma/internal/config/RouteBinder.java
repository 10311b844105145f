package dev.stoma.internal.config;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import dev.stoma.Route;

/**
 * Binds a map of routes and scopes.
 */
final class RouteBinder {

	private static final Set<String> KEYS = BindableOption.of(RouteOptions.class).keySet();

	private static final List<String> MATCHING = List.of("methods", "hosts", "when", "order", "listener", "enabled");

	private final OptionsBinder binder;

	private int faulty;

	RouteBinder(OptionsBinder binder) {
		this.binder = binder;
	}

	List<Route> bindAll(ConfigNode routes, BoundDeclaration parent) {
		List<Route> bound = new ArrayList<>();
		this.binder.values().entries(routes, false, parent.context().at("routes")).forEach((id, node) -> {
			BoundDeclaration declaration = parent.route(id);
			if (OptionsBinder.isMap(node, KEYS, declaration.context())) {
				bound.add(bind(id, node, declaration));
			}
		});
		return bound;
	}

	private Route bind(String id, ConfigNode node, BoundDeclaration declaration) {
		Map<String, ConfigNode> written = OptionsBinder.read(node, KEYS, declaration.context());
		boolean doubtful = declaration.hasFailed();
		dropEmpty(written, declaration, "policies", "without", "metadata");
		Map<String, ConfigNode> own = new LinkedHashMap<>(written);
		ConfigNode children = own.remove("routes");
		own.keySet().retainAll(Set.of("enabled"));
		if (!create(own, node, declaration).enabled) {
			declaration.disable();
		}
		own.putAll(written);
		own.remove("routes");
		RouteOptions options = create(own, node, declaration);
		if (options.path.isEmpty() && (doubtful || declaration.hasFailed("path"))) {
			// The load will fail, but with a path the route's policies are checked too.
			options.path = List.of("/faulty");
			doubtful = true;
		}
		Route route = options.toRoute(id);
		if (options.openapi != null) {
			// The document gives it children, so it needs none of its own.
			route.routes((children != null && !children.isMissing())
					? bindAll(children, declaration).toArray(Route[]::new) : new Route[0]);
		}
		else if (written.containsKey("openapi")) {
			// Its children have no paths, which is no further fault.
			route.enabled(false);
		}
		else if (children != null) {
			List<Route> routes = bindAll(children, declaration);
			route.routes(routes.toArray(Route[]::new));
			if (routes.isEmpty() && !declaration.hasFailed() && children.entries(false).isEmpty()) {
				declaration.context()
					.at("routes")
					.reject(children, "The scope has no routes. Add some, or remove 'routes'");
			}
			// Without its children a scope would be served as a route.
			route.enabled(route.isEnabled() && !routes.isEmpty());
		}
		if (doubtful || MATCHING.stream().anyMatch(declaration::hasFailed)) {
			// The faulty option may tell it from another route: report no clash.
			route.order(Integer.MIN_VALUE + this.faulty++);
		}
		declaration.declare(route, node, written.keySet());
		return route;
	}

	private RouteOptions create(Map<String, ConfigNode> written, ConfigNode node, BoundDeclaration declaration) {
		return Objects.requireNonNull(this.binder.create(RouteOptions.class, written, node, declaration.context()));
	}

	/** Accepts a section whose lines are all commented out, unless it hides another. */
	static void dropEmpty(Map<String, ConfigNode> written, BoundDeclaration declaration, String... sections) {
		for (String name : sections) {
			ConfigNode section = written.get(name);
			if (section != null && section.isMissing() && !section.isLayered()
					&& Objects.requireNonNull(section.scalar()).flaw() == null) {
				declaration.warn(name, section.location(), "Nothing is listed here");
				written.remove(name);
			}
		}
	}

}
