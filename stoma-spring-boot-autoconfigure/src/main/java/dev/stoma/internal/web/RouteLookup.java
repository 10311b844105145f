package dev.stoma.internal.web;

import java.util.List;

import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.exchange.Call;
import dev.stoma.internal.exchange.Client;
import dev.stoma.internal.exchange.Inbound;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.support.http.RequestTargets;

/**
 * A request, and the routes of one table that fit its host and path.
 */
record RouteLookup(RouteTable table, Inbound inbound, Client client, List<String> segments,
		List<RouteKey<CompiledRoute>> candidates) {

	static RouteLookup in(RouteTable table, Inbound inbound) {
		Client client = new Client(inbound, table.services().trustedProxies());
		List<String> segments = RequestTargets.segments(inbound.path());
		return new RouteLookup(table, inbound, client, segments,
				inbound.hasPath() ? table.router().candidates(client.host(), segments) : List.of());
	}

	Call call(RouteKey<CompiledRoute> key) {
		return new Call(this.inbound, this.client, this.table.services(), key, this.segments);
	}

}
