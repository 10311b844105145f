package dev.stoma.internal.management.views;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

import dev.stoma.GatewayException;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.exchange.ClientOrigin;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.exchange.InboundRequest;
import dev.stoma.internal.exchange.SharedExchangeState;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.upstream.UpstreamAssembler;
import dev.stoma.internal.web.RouteChoice;
import org.jspecify.annotations.Nullable;

import org.springframework.web.server.ServerWebExchange;

/**
 * A dry run of routing: which route a request would get, why no other, and which of its
 * policies would run. Only conditions are evaluated.
 */
public final class RoutingExplanation {

	private final RouteTable table;

	private final InboundRequest inbound;

	private final ClientOrigin client;

	private final List<String> segments;

	private final String method;

	private final Map<String, @Nullable Object> view = new LinkedHashMap<>();

	/** The routes whose condition turned the request down. */
	private final Set<CompiledRoute> declined = new HashSet<>();

	public RoutingExplanation(RouteTable table, ServerWebExchange request) {
		this.table = table;
		this.inbound = new InboundRequest(request);
		this.client = new ClientOrigin(this.inbound, table.services().trustedProxies());
		this.segments = RequestTargets.segments(this.inbound.path());
		this.method = RouteChoice.method(this.inbound);
	}

	public Map<String, @Nullable Object> toMap() {
		this.view.put("route", null);
		List<RouteKey<CompiledRoute>> candidates = this.table.router().candidates(this.client.host(), this.segments);
		RouteKey<CompiledRoute> winner = null;
		for (RouteKey<CompiledRoute> key : candidates) {
			if (RouteChoice.isEligible(this.table, key, this.method, this.segments) && takes(key)) {
				winner = key;
				break;
			}
		}
		if (winner == null) {
			this.view.put("status", 404);
			this.view.put("message", "No route matches. The request goes on to the application, "
					+ "which answers 404 unless it serves the path itself");
		}
		this.view.put("rejected", losers(candidates, winner));
		return this.view;
	}

	/** Whether routing ends at this key, with a response or with a refusal. */
	private boolean takes(RouteKey<CompiledRoute> key) {
		Exchange exchange = Exchange
			.begin(new SharedExchangeState(this.inbound, this.client, this.table.services(), key, this.segments), null);
		CompiledRoute route = key.route();
		try {
			if (!RouteChoice.meetsCondition(key, exchange)) {
				this.declined.add(route);
				return false;
			}
			if (RouteChoice.yields(this.table, key, exchange, this.method, this.segments)) {
				return false;
			}
			RouteChoice.verify(this.table, exchange, key, this.method);
			describe(route, exchange);
			if (route.standIn() != null) {
				throw new GatewayException(503, "route_unavailable", "The stored route '" + route.id() + "' is faulty");
			}
		}
		catch (RuntimeException ex) {
			GatewayException refusal = (ex instanceof GatewayException known) ? known : new GatewayException(500,
					"internal_error", "The condition of route '" + route.id() + "' throws " + ex.getClass().getName());
			this.view.put("status", refusal.status());
			this.view.put("error", refusal.code());
			this.view.put("message", refusal.getMessage());
		}
		return true;
	}

	private void describe(CompiledRoute route, Exchange exchange) {
		route.sanitize(exchange);
		this.view.put("route", route.id());
		this.view.put("url", exchange.request().publicUrl(exchange.request().path()));
		this.view.put("path", exchange.pathPattern());
		this.view.put("params", exchange.shared().params());
		this.view.put("policies", route.uses().stream().map((use) -> ConditionForecast.policy(use, exchange)).toList());
		this.view.put("upstream", route.upstream().equals(UpstreamAssembler.none().describe()) ? null
				: withOnlyTheCallersQuery(route.target().target(exchange)));
	}

	private String withOnlyTheCallersQuery(String url) {
		int start = url.indexOf('?') + 1;
		if (start == 0) {
			return url;
		}
		List<String> own = Arrays.asList(Objects.requireNonNullElse(this.inbound.query(), "").split("&", -1));
		return Arrays.stream(url.substring(start).split("&", -1))
			.map((pair) -> own.contains(pair) ? pair : OptionViews.REDACTED)
			.collect(Collectors.joining("&", url.substring(0, start), ""));
	}

	private List<Map<String, Object>> losers(List<RouteKey<CompiledRoute>> candidates,
			@Nullable RouteKey<CompiledRoute> winner) {
		// A route has a key for each host and path: explain the closest one.
		Map<CompiledRoute, RouteKey<CompiledRoute>> closest = new LinkedHashMap<>();
		for (RouteKey<CompiledRoute> key : this.table.router().keys()) {
			if (key.path().matches(this.segments) && (winner == null || key.route() != winner.route())) {
				closest.merge(key.route(), key, (first, next) -> (fit(next) > fit(first)) ? next : first);
			}
		}
		List<Map<String, Object>> losers = new ArrayList<>();
		closest.forEach((route, key) -> {
			Map<String, Object> loser = new LinkedHashMap<>();
			loser.put("route", route.id());
			loser.put("path", key.path().toString());
			loser.put("reason", reason(key, candidates.contains(key) ? winner : null));
			losers.add(loser);
		});
		return losers;
	}

	private int fit(RouteKey<CompiledRoute> key) {
		return (key.allowsHost(this.client.host()) ? 2 : 0) + (key.allowsMethod(this.method) ? 1 : 0);
	}

	private String reason(RouteKey<CompiledRoute> key, @Nullable RouteKey<CompiledRoute> winner) {
		CompiledRoute route = key.route();
		if (!key.allowsHost(this.client.host())) {
			return "The host " + this.client.host() + " is not among " + route.hosts();
		}
		if (!key.allowsMethod(this.method)) {
			return "The method " + this.method + " is not among " + new TreeSet<>(route.methods());
		}
		if (this.table.givesWay(key, this.method, this.segments)) {
			return "The application has a more specific handler of its own";
		}
		if (this.declined.contains(route)) {
			return "Its condition is false for an anonymous caller: " + RouteViews.condition(route.when());
		}
		if (route.standIn() != null) {
			return "It is a faulty stored route";
		}
		if (winner == null) {
			return "Wildcards leave Actuator's paths to the application";
		}
		return "Route '" + winner.route().id()
				+ ((winner.order() != key.order()) ? "' has a lower order" : "' is more specific");
	}

}
