package dev.stoma.internal.web;

import java.util.Objects;
import java.util.Set;

import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.exchange.InboundRequest;
import dev.stoma.internal.hooks.SpringInternals;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.server.RequestEvents;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.core.Ordered;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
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
		this.writer = new ResponseWriter(engine.services().environment());
	}

	@Override
	public int getOrder() {
		return this.order;
	}

	@Override
	public Mono<Void> filter(ServerWebExchange server, WebFilterChain application) {
		RouteTable table = tableFor(server);
		if (table == null) {
			return SpringInternals.isManagementContext(server.getApplicationContext()) ? application.filter(server)
					: Mono.error(new IllegalStateException("The gateway has not started"));
		}
		RouteLookup lookup = RouteLookup.in(table, new InboundRequest(server));
		RequestEvents.reachedGateway(lookup.inbound().channel());
		if (lookup.candidates().isEmpty()) {
			return passOn(lookup, application);
		}
		// A filter that sets a principal wraps the exchange, so this one has none.
		if (server.getClass() == DefaultServerWebExchange.class) {
			return dispatch(lookup, application, null);
		}
		return server.getPrincipal()
			.mapNotNull(Principals::identity)
			.singleOptional()
			.flatMap((identity) -> dispatch(lookup, application, identity.orElse(null)));
	}

	/**
	 * The routes of the port that the request came to. Actuator's own server inherits
	 * every filter.
	 */
	private @Nullable RouteTable tableFor(ServerWebExchange server) {
		RouteTable table = this.engine.table();
		return (table != null && SpringInternals.isManagementContext(server.getApplicationContext()))
				? table.management() : table;
	}

	private Mono<Void> dispatch(RouteLookup lookup, WebFilterChain application, @Nullable Identity identity) {
		RouteTable table = lookup.table();
		if (!table.retain()) {
			// A reload has retired the table since the look-up.
			RouteTable next = tableFor(lookup.inbound().exchange());
			if (next == null) {
				return application.filter(lookup.inbound().exchange());
			}
			return (next != table) ? dispatch(RouteLookup.in(next, lookup.inbound()), application, identity)
					: Mono.error(new IllegalStateException("The gateway has stopped"));
		}
		Mono<Void> served = null;
		try {
			served = route(lookup, application, identity, 0);
		}
		finally {
			if (served == null) {
				table.release();
			}
		}
		return (served != null) ? served : passOn(lookup, application);
	}

	/**
	 * Passes an unrouted request to the application, without the identity headers that
	 * routes set for its handlers, since a client could forge them.
	 */
	private static Mono<Void> passOn(RouteLookup lookup, WebFilterChain application) {
		lookup.inbound().leaveToApplication();
		ServerWebExchange server = lookup.inbound().exchange();
		Set<String> reserved = lookup.table().applicationHeaders();
		if (reserved.isEmpty() || lookup.inbound()
			.headers()
			.names()
			.stream()
			.map(HeaderText::canonicalName)
			.noneMatch(reserved::contains)) {
			return application.filter(server);
		}
		HttpHeaders kept = new HttpHeaders();
		server.getRequest().getHeaders().forEach((name, values) -> {
			if (!reserved.contains(HeaderText.canonicalName(name))) {
				kept.addAll(name, values);
			}
		});
		return application.filter(server.mutate().request(new ServerHttpRequestDecorator(server.getRequest()) {
			@Override
			public HttpHeaders getHeaders() {
				return kept;
			}
		}).build());
	}

	/**
	 * Serves the request by its route, if it has one.
	 * @param hops the redirects that were followed to get here
	 */
	private @Nullable Mono<Void> route(RouteLookup lookup, WebFilterChain application, @Nullable Identity identity,
			int hops) {
		RouteTable table = lookup.table();
		String method = RouteChoice.method(lookup.inbound());
		Exchange exchange = null;
		for (RouteKey<CompiledRoute> key : lookup.candidates()) {
			if (!RouteChoice.isEligible(table, key, method, lookup.segments())) {
				continue;
			}
			if (hops > 0 && !key.route().followsRedirects()) {
				return null;
			}
			if (exchange == null) {
				exchange = Exchange.begin(lookup.sharedState(key), identity);
				exchange.shared().application(application);
			}
			exchange.shared().route(key, lookup.segments());
			Mono<GatewayResponse> response = respond(lookup, exchange, key, method);
			if (response != null) {
				table.instruments().matched(exchange);
				exchange.lifetime().onClosed(table::release);
				return key.route().followsRedirects() ? following(table, exchange, response, identity, hops)
						: new RouteDispatcher(exchange, response, this.writer, null);
			}
		}
		return null;
	}

	private Mono<Void> following(RouteTable table, Exchange exchange, Mono<GatewayResponse> response,
			@Nullable Identity identity, int hops) {
		Mono<GatewayResponse> readied = (hops > 0)
				? response.map((reached) -> FollowedRedirects.reached(reached, exchange.originalRequest())) : response;
		return new RouteDispatcher(exchange, readied, this.writer, (redirect) -> {
			ServerWebExchange next = (hops < FollowedRedirects.MAX_HOPS) ? FollowedRedirects.next(exchange, redirect)
					: null;
			if (next == null || !table.retain()) {
				return null;
			}
			Mono<Void> served = null;
			try {
				served = route(RouteLookup.in(table, exchange.shared().inbound().followedBy(next)),
						Objects.requireNonNull(exchange.shared().application()), identity, hops + 1);
				return served;
			}
			finally {
				if (served == null) {
					table.release();
				}
			}
		});
	}

	/** The route's response, or null if it turns the request down. */
	private static @Nullable Mono<GatewayResponse> respond(RouteLookup lookup, Exchange exchange,
			RouteKey<CompiledRoute> key, String method) {
		RouteTable table = lookup.table();
		try {
			if (!RouteChoice.meetsCondition(key, exchange)
					|| RouteChoice.yields(table, key, exchange, method, lookup.segments())) {
				return null;
			}
			RouteChoice.verify(table, exchange, key, method);
			return key.route().serve(exchange);
		}
		catch (RuntimeException ex) {
			// Falling through to a laxer route would fail open.
			return key.route().refuse(exchange, exchange.respondTo(ex, "the route's condition"));
		}
	}

}
