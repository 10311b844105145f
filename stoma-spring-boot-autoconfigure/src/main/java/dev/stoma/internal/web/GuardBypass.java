package dev.stoma.internal.web;

import java.net.URL;
import java.util.List;

import dev.stoma.GatewayException;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaders;

/**
 * Refuses a request that matches one route, but that a lenient upstream could read as a
 * request for a better guarded one: by another spelling of the path, a method override,
 * or {@code X-Original-URL}.
 */
final class GuardBypass {

	private final RouteTable table;

	private final Exchange exchange;

	private final RouteKey<CompiledRoute> chosen;

	private GuardBypass(RouteTable table, Exchange exchange, RouteKey<CompiledRoute> chosen) {
		this.table = table;
		this.exchange = exchange;
		this.chosen = chosen;
	}

	static void refuse(RouteTable table, Exchange exchange, RouteKey<CompiledRoute> chosen, String method) {
		if (table.lenientRouter().isLax(chosen.route())) {
			new GuardBypass(table, exchange, chosen).refuse(method);
		}
	}

	private void refuse(String method) {
		String path = this.exchange.request().path();
		if (this.table.lenientRouter().mayDiffer(path) && standsForStricterRoute(path, method, Reading.SPELLING)) {
			throw new GatewayException(400, "invalid_path", "The path is another spelling of a guarded one");
		}
		HttpHeaders headers = MessageParts.of(this.exchange.request()).headers();
		List<String> overrides = LenientReadings.methodOverrides(headers, this.exchange.request().rawQuery());
		for (String override : overrides) {
			if (!override.equals(method) && standsForStricterRoute(path, override, Reading.METHOD)) {
				throw new GatewayException(400, "invalid_method_override",
						"A " + method + " cannot stand for another method on this path");
			}
		}
		for (String other : LenientReadings.pathOverrides(headers)) {
			if (!this.exchange.isFromTrustedProxy()
					&& (RequestTargets.hasDotSegments(other) || standsForStricterRoute(other, method,
							overrides.isEmpty() ? Reading.URL : Reading.URL_AND_METHOD))) {
				throw new GatewayException(400, "invalid_path", "X-Original-URL or X-Rewrite-URL names a guarded path");
			}
		}
		if (this.exchange.shared().isRoutingUnsure() && hasStricterRival(path, method)) {
			throw new GatewayException(400, "invalid_request",
					"A value that decides the route is missing, or is given twice");
		}
	}

	private boolean standsForStricterRoute(String path, String method, Reading reading) {
		List<String> whole = LenientReadings.segments(path, false);
		List<String> split = LenientReadings.segments(path, true);
		return isStricter(whole, method, reading) || (!split.equals(whole) && isStricter(split, method, reading));
	}

	private boolean isFaulty(List<String> segments, String method, Reading reading) {
		return this.table.lenientRouter()
			.standIns(this.exchange.request().host(), segments)
			.stream()
			.anyMatch((key) -> this.chosen.route().isLaxerThan(key.route())
					&& (reading != Reading.SPELLING || key.compareTo(this.chosen.lenient()) < 0)
					&& match(key, segments, method, reading) != Match.NO);
	}

	private boolean isStricter(List<String> segments, String method, Reading reading) {
		if (isFaulty(segments, method, reading)) {
			return true;
		}
		List<RouteKey<CompiledRoute>> candidates = this.table.lenientRouter()
			.candidates(this.exchange.request().host(), segments);
		RouteKey<CompiledRoute> own = (reading != Reading.SPELLING) ? null
				: candidates.stream()
					.filter((key) -> key.route() == this.chosen.route() && key.allowsMethod(method))
					.findFirst()
					.orElse(null);
		RouteKey<CompiledRoute> winner = null;
		for (RouteKey<CompiledRoute> key : candidates) {
			// A route that spells the path out in this very way means to take it. Others
			// that differ only in spelling tie, and the upstream may mean any of them.
			if ((own != null && key.compareTo(own) >= 0) || (winner != null && key.compareTo(winner) > 0)) {
				return false;
			}
			// An operation's variable may hold an encoded slash, and splitting there
			// leaves the document.
			if (reading == Reading.SPELLING && key.path().isOpenEnded() && key.path().covers(this.chosen.path())
					&& key.route().refusesUndocumented()) {
				return false;
			}
			Match match = match(key, segments, method, reading);
			if (match != Match.NO && this.chosen.route().isLaxerThan(key.route())) {
				return true;
			}
			winner = (match == Match.YES) ? key : winner;
		}
		return false;
	}

	private Match match(RouteKey<CompiledRoute> key, List<String> segments, String method, Reading reading) {
		if (reading == Reading.URL_AND_METHOD && !key.methods().isEmpty()) {
			return Match.MAYBE;
		}
		if (!key.allowsMethod(method)) {
			return Match.NO;
		}
		if (!key.conditional()) {
			return Match.YES;
		}
		// The condition would read the request's own path and query, not the header's.
		if (reading == Reading.URL || reading == Reading.URL_AND_METHOD) {
			return Match.MAYBE;
		}
		Exchange trial = this.exchange.asRoutedTo(key, segments);
		boolean holds = RouteChoice.meetsCondition(key, trial);
		return trial.shared().isRoutingUnsure() ? Match.MAYBE : holds ? Match.YES : Match.NO;
	}

	/** Whether another outcome of the conditions could have led to a stricter route. */
	private boolean hasStricterRival(String path, String method) {
		return this.table.router()
			.candidates(this.exchange.request().host(), RequestTargets.segments(path))
			.stream()
			.anyMatch((key) -> key.allowsMethod(method) && this.chosen.route().isLaxerThan(key.route())
					&& ((key.compareTo(this.chosen) < 0) ? key : this.chosen).conditional());
	}

	/** What the upstream reads otherwise than the router did. */
	private enum Reading {

		SPELLING, METHOD, URL, URL_AND_METHOD

	}

	/** Whether a route would take the request as the upstream reads it. */
	private enum Match {

		YES, NO, MAYBE

	}

}
