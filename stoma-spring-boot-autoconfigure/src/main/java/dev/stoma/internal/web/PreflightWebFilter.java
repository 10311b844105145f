package dev.stoma.internal.web;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.exchange.InboundRequest;
import dev.stoma.internal.hooks.SpringInternals;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.server.RequestEvents;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.core.Ordered;
import org.springframework.web.cors.reactive.CorsUtils;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;

/**
 * Lets a route's {@code cors} policy answer a preflight before Spring Security sees it. A
 * browser sends no credentials with a preflight, so Spring Security would refuse it.
 */
public final class PreflightWebFilter implements WebFilter, Ordered {

	private final GatewayEngine engine;

	private final int order;

	private final ResponseWriter writer;

	public PreflightWebFilter(GatewayEngine engine, int order) {
		this.engine = engine;
		this.order = order;
		this.writer = new ResponseWriter(engine.services().environment());
	}

	@Override
	public int getOrder() {
		return this.order;
	}

	@Override
	public Mono<Void> filter(ServerWebExchange server, WebFilterChain rest) {
		RouteTable table = this.engine.table();
		if (!CorsUtils.isPreFlightRequest(server.getRequest()) || table == null
				|| SpringInternals.isManagementContext(server.getApplicationContext())) {
			return rest.filter(server);
		}
		if (!table.retain()) {
			// A reload has just retired the table, or the gateway has stopped.
			return (this.engine.table() != table) ? filter(server, rest) : rest.filter(server);
		}
		Exchange exchange = routeToCors(table, server);
		if (exchange == null) {
			table.release();
			return rest.filter(server);
		}
		RequestEvents.reachedGateway(exchange.shared().inbound().channel());
		exchange.lifetime().onClosed(table::release);
		table.instruments().matched(exchange);
		CompiledRoute route = (CompiledRoute) exchange.route();
		Mono<GatewayResponse> response = Mono.defer(() -> route.serve(exchange))
			.onErrorResume((error) -> Mono.just(exchange.respondTo(error, "the route")));
		return new RouteDispatcher(exchange, response, this.writer, null);
	}

	/**
	 * The preflight's exchange, or null if no {@code cors} policy would answer it here.
	 */
	private static @Nullable Exchange routeToCors(RouteTable table, ServerWebExchange server) {
		try {
			RouteLookup lookup = RouteLookup.in(table, new InboundRequest(server));
			if (lookup.candidates().isEmpty()) {
				return null;
			}
			String method = RouteChoice.method(lookup.inbound());
			Exchange exchange = Exchange.begin(lookup.sharedState(lookup.candidates().get(0)), null);
			RouteKey<CompiledRoute> key = RouteChoice.pick(table, exchange, method, lookup.segments());
			if (key == null) {
				return null;
			}
			exchange.shared().route(key, lookup.segments());
			exchange.shared().earlyPreflight();
			RouteChoice.verify(table, exchange, key, method);
			return key.route().answersPreflightEarly(exchange) ? exchange : null;
		}
		catch (RuntimeException ex) {
			// The gateway's own filter meets the same failure, and reports it.
			return null;
		}
	}

}
