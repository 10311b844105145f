package dev.stoma.internal.web;

import java.util.List;
import java.util.function.Predicate;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.exchange.Call;
import dev.stoma.internal.exchange.Client;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.exchange.Inbound;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.support.RequestTargets;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.context.ApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import org.springframework.web.server.adapter.DefaultServerWebExchange;

/**
 * Serves the requests that have a route, and leaves the rest to the application.
 */
public final class StomaWebFilter implements WebFilter, Ordered {

	/** After Spring Security's filter, which is at -100. */
	public static final int DEFAULT_ORDER = 0;

	private final GatewayEngine engine;

	private final int order;

	private final ResponseWriter writer;

	public StomaWebFilter(GatewayEngine engine, int order) {
		this.engine = engine;
		this.order = order;
		this.writer = new ResponseWriter(engine.services().environment().sendTimeout());
	}

	@Override
	public int getOrder() {
		return this.order;
	}

	@Override
	public Mono<Void> filter(ServerWebExchange server, WebFilterChain application) {
		if (isManagementServer(server.getApplicationContext())) {
			return application.filter(server);
		}
		// Only a filter before this one can have set a principal, and it must wrap the
		// exchange.
		if (server.getClass() == DefaultServerWebExchange.class) {
			return dispatch(server, application, null);
		}
		return Mono.defer(() -> hasCandidates(server)
				? server.getPrincipal()
					.mapNotNull(Principals::identity)
					.singleOptional()
					.flatMap((identity) -> dispatch(server, application, identity.orElse(null)))
				: application.filter(server));
	}

	/** Actuator's own server runs in a child context, and inherits every filter. */
	private static boolean isManagementServer(@Nullable ApplicationContext context) {
		return context != null && context.getParent() != null
				&& String.valueOf(context.getId()).endsWith(":management");
	}

	private boolean hasCandidates(ServerWebExchange server) {
		RouteTable table = this.engine.table();
		Inbound inbound = new Inbound(server);
		return table != null && !table.router()
			.candidates(new Client(inbound, table.services().trustedProxies()).host(),
					RequestTargets.segments(inbound.path()))
			.isEmpty();
	}

	private Mono<Void> dispatch(ServerWebExchange server, WebFilterChain application, @Nullable Identity identity) {
		RouteTable table = this.engine.table();
		while (table != null && !table.retain()) {
			RouteTable next = this.engine.table();
			if (next == table) {
				return Mono.error(new IllegalStateException("The gateway has stopped"));
			}
			table = next;
		}
		if (table == null) {
			return Mono.error(new IllegalStateException("The gateway has not started"));
		}
		Mono<Void> served = null;
		try {
			served = route(table, server, application, identity);
		}
		finally {
			if (served == null) {
				table.release();
			}
		}
		return (served != null) ? served : application.filter(server);
	}

	private @Nullable Mono<Void> route(RouteTable table, ServerWebExchange server, WebFilterChain application,
			@Nullable Identity identity) {
		Inbound inbound = new Inbound(server);
		if (!inbound.hasPath()) {
			return null;
		}
		Client client = new Client(inbound, table.services().trustedProxies());
		List<String> segments = RequestTargets.segments(inbound.path());
		String method = RouteChoice.method(inbound);
		Exchange exchange = null;
		for (RouteKey<CompiledRoute> key : table.router().candidates(client.host(), segments)) {
			if (!key.allowsMethod(method)) {
				continue;
			}
			if (exchange == null) {
				exchange = Exchange.begin(new Call(inbound, client, table.services(), key, segments), identity);
				exchange.call().application(application);
			}
			exchange.call().route(key, segments);
			Mono<GatewayResponse> response = respond(table, exchange, key, method);
			if (response != null) {
				table.instruments().matched(exchange);
				exchange.lifetime().onClosed(table::release);
				return new Delivery(exchange, response, this.writer);
			}
		}
		return null;
	}

	/** The route's response, or null if its condition turns the request down. */
	private static @Nullable Mono<GatewayResponse> respond(RouteTable table, Exchange exchange,
			RouteKey<CompiledRoute> key, String method) {
		try {
			Predicate<GatewayExchange> when = key.route().when();
			if (when != null && !when.test(exchange)) {
				return null;
			}
			RouteChoice.verify(table.router(), exchange, key, method);
			return key.route().serve(exchange);
		}
		catch (RuntimeException ex) {
			// Falling through to a laxer route would fail open.
			return Mono.just(exchange.respondTo(ex, "the route's condition"));
		}
	}

}
