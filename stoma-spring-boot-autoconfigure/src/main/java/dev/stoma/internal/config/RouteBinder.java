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

	private static final List<String> MATCHING = List.of("methods", "hosts", "when", "order", "enabled");

	private final OptionsBinder binder;

	private int faulty;

	RouteBinder(OptionsBinder binder) {
		this.binder = binder;
	}

	List<Route> bindAll(ConfigNode routes, BoundDeclaration parent) {
		List<Route> bound = new ArrayList<>();
		this.binder.values().entries(routes, false, parent.place().at("routes")).forEach((id, setting) -> {
			BoundDeclaration owner = parent.route(id);
			if (OptionsBinder.isMap(setting, KEYS, owner.place())) {
				bound.add(bind(id, setting, owner));
			}
		});
		return bound;
	}

	private Route bind(String id, ConfigNode setting, BoundDeclaration owner) {
		Map<String, ConfigNode> written = OptionsBinder.read(setting, KEYS, owner.place());
		boolean doubtful = owner.hasFailed();
		dropEmpty(written, owner, "policies", "without", "metadata");
		Map<String, ConfigNode> own = new LinkedHashMap<>(written);
		ConfigNode children = own.remove("routes");
		own.keySet().retainAll(Set.of("enabled"));
		if (!create(own, setting, owner).enabled) {
			owner.sleep();
		}
		own.putAll(written);
		own.remove("routes");
		RouteOptions options = create(own, setting, owner);
		if (options.path.isEmpty() && (doubtful || owner.hasFailed("path"))) {
			// The load will fail, but with a path the route's policies are checked too.
			options.path = List.of("/faulty");
			doubtful = true;
		}
		Route route = options.toRoute(id);
		if (children != null) {
			List<Route> routes = bindAll(children, owner);
			route.routes(routes.toArray(Route[]::new));
			if (routes.isEmpty() && !owner.hasFailed() && children.entries(false).isEmpty()) {
				owner.place().at("routes").reject(children, "The scope has no routes. Add some, or remove 'routes'");
			}
			// Without its children a scope would be served as a route.
			route.enabled(route.isEnabled() && !routes.isEmpty());
		}
		if (doubtful || MATCHING.stream().anyMatch(owner::hasFailed)) {
			// What is missing might have parted it from another route.
			route.order(Integer.MIN_VALUE + this.faulty++);
		}
		owner.declare(route, setting, written.keySet());
		return route;
	}

	private RouteOptions create(Map<String, ConfigNode> written, ConfigNode setting, BoundDeclaration owner) {
		return Objects.requireNonNull(this.binder.create(RouteOptions.class, written, setting, owner.place()));
	}

	/** Accepts a section whose lines are all commented out, unless it hides another. */
	static void dropEmpty(Map<String, ConfigNode> written, BoundDeclaration owner, String... sections) {
		for (String name : sections) {
			ConfigNode section = written.get(name);
			if (section != null && section.isMissing() && !section.isLayered()
					&& Objects.requireNonNull(section.scalar()).flaw() == null) {
				owner.warn(name, section.location(), "Nothing is listed here");
				written.remove(name);
			}
		}
	}

}
