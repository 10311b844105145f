package dev.stoma.internal.web;

import java.util.List;

import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.exchange.ClientOrigin;
import dev.stoma.internal.exchange.InboundRequest;
import dev.stoma.internal.exchange.SharedExchangeState;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.support.http.RequestTargets;

/**
 * A request, and the routes of one table that fit its host and path.
 */
record RouteLookup(RouteTable table, InboundRequest inbound, ClientOrigin client, List<String> segments,
		List<RouteKey<CompiledRoute>> candidates) {

	static RouteLookup in(RouteTable table, InboundRequest inbound) {
		ClientOrigin client = new ClientOrigin(inbound, table.services().trustedProxies());
		List<String> segments = RequestTargets.segments(inbound.path());
		return new RouteLookup(table, inbound, client, segments,
				inbound.hasPath() ? table.router().candidates(client.host(), segments) : List.of());
	}

	SharedExchangeState sharedState(RouteKey<CompiledRoute> key) {
		return new SharedExchangeState(this.inbound, this.client, this.table.services(), key, this.segments);
	}

}
