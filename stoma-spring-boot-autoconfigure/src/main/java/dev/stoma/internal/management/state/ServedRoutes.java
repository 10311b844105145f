package dev.stoma.internal.management.state;

import java.util.Map;
import java.util.Set;

import dev.stoma.internal.assembly.RouteTable;

/** What one table in service was made of. Immutable. */
public record ServedRoutes(RouteTable table, Declarations declarations, Set<String> storedIds,
		Map<String, RouteTrouble> troubles) {

	/** Whether a route or a scope has this id. */
	public boolean hasRoute(String id) {
		return this.declarations.routes().containsKey(id) || this.storedIds.contains(id)
				|| this.table.routes()
					.stream()
					.anyMatch((route) -> route.id().equals(id) || route.id().startsWith(id + "."));
	}

}
