package dev.stoma.internal.management.state;

import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

import dev.stoma.Route;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.assembly.RouteIds;
import org.jspecify.annotations.Nullable;

/**
 * The routes that files and beans declare in one load.
 *
 * @param routes the routes and scopes by full id
 * @param discovers whether {@code stoma.discovery} adds a scope
 * @param policyNames the definitions and policy beans
 */
public record Declarations(NavigableMap<String, DeclaredRoute> routes, boolean discovers, Set<String> policyNames,
		Set<String> upstreamNames, int edition) {

	static final Declarations NONE = new Declarations(Collections.emptyNavigableMap(), false, Set.of(), Set.of(), 1);

	static Declarations of(GatewayModel model) {
		NavigableMap<String, DeclaredRoute> routes = new TreeMap<>();
		for (Route compiled : model.routes) {
			Route outermost = model.unexpanded.getOrDefault(compiled, compiled);
			String place = model.faults.location(outermost, "");
			String source = (place == null || place.startsWith("bean ")) ? "bean"
					: place.startsWith("route source ") ? "route-source" : "file";
			RouteIds.of(List.of(outermost)).forEach((id, route) -> {
				String own = model.faults.location(route, "");
				routes.put(id, new DeclaredRoute(route, source, (own != null) ? own : place));
			});
		}
		return new Declarations(routes, model.discovery != null, new TreeSet<>(model.namedPolicies.keySet()),
				new TreeSet<>(model.upstreams.keySet()), model.edition.number());
	}

	/**
	 * The id itself or, for a route that an OpenAPI document gives, that of its scope.
	 */
	public String declaringId(String id) {
		for (int dot = id.indexOf('.'); dot > 0 && !this.routes.containsKey(id); dot = id.indexOf('.', dot + 1)) {
			DeclaredRoute scope = this.routes.get(id.substring(0, dot));
			if (scope != null && scope.route().getOpenapi() != null) {
				return id.substring(0, dot);
			}
		}
		return id;
	}

	public boolean isDiscovered(String id) {
		return this.discovers && (id + ".").startsWith("discovery.");
	}

	/**
	 * Whether a declared route has this id, or one that would lie inside a scope of this
	 * id.
	 */
	public boolean hasRoute(String id) {
		return isDiscovered(id) || this.routes.containsKey(id) || !this.routes.subMap(id + ".", id + "/").isEmpty();
	}

	/**
	 * A route or a scope that is not stored.
	 *
	 * @param source {@code file}, {@code bean} or {@code route-source}
	 * @param location the file and line, or the bean
	 */
	public record DeclaredRoute(Route route, String source, @Nullable String location) {
	}

}
