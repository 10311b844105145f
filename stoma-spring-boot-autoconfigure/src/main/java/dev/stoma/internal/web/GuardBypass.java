package dev.stoma.internal.web;

import java.util.List;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;

/**
 * Refuses a request that one route would carry and the upstream would take for that of
 * another, better guarded route.
 */
final class GuardBypass {

	/** IIS, Symfony and others serve the path that these name in place of the target. */
	private static final List<AsciiString> PATH_HEADERS = List.of(AsciiString.cached("x-original-url"),
			AsciiString.cached("x-rewrite-url"));

	private static final Pattern ORIGIN_AND_QUERY = Pattern.compile("^\\w+://[^/]*|[?#].*");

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
		if (this.table.lenientRouter().mayDiffer(path) && standsForStricterRoute(path, method, true)) {
			throw new GatewayException(400, "invalid_path", "The path is another spelling of a guarded one");
		}
		HttpHeaders headers = MessageParts.of(this.exchange.request()).headers();
		for (String override : LenientReadings.methodOverrides(headers, this.exchange.request().rawQuery())) {
			if (!override.equals(method) && standsForStricterRoute(path, override, false)) {
				throw new GatewayException(400, "invalid_method_override",
						"A " + method + " cannot stand for another method on this path");
			}
		}
		for (AsciiString header : PATH_HEADERS) {
			for (String url : HeaderText.valuesInAnySpelling(headers, header)) {
				if (!this.exchange.isFromTrustedProxy() && (RequestTargets.hasDotSegments(url)
						|| standsForStricterRoute(ORIGIN_AND_QUERY.matcher(url).replaceAll(""), method, false))) {
					throw new GatewayException(400, "invalid_path", "The header '" + header + "' names a guarded path");
				}
			}
		}
		if (this.exchange.call().isRoutingUnsure() && hasStricterRival(path, method)) {
			throw new GatewayException(400, "invalid_request",
					"A value that decides the route is missing, or is given twice");
		}
	}

	/**
	 * @param sameRequest whether only the spelling differs, so that the chosen route
	 * still fits
	 */
	private boolean standsForStricterRoute(String path, String method, boolean sameRequest) {
		List<String> whole = LenientReadings.segments(path, false);
		List<String> split = LenientReadings.segments(path, true);
		return isStricter(whole, method, sameRequest)
				|| (!split.equals(whole) && isStricter(split, method, sameRequest));
	}

	private boolean isStricter(List<String> segments, String method, boolean sameRequest) {
		List<RouteKey<CompiledRoute>> candidates = this.table.lenientRouter()
			.candidates(this.exchange.request().host(), segments);
		RouteKey<CompiledRoute> own = !sameRequest ? null
				: candidates.stream()
					.filter((key) -> key.route() == this.chosen.route() && key.allowsMethod(method))
					.findFirst()
					.orElse(null);
		for (RouteKey<CompiledRoute> key : candidates) {
			// A route that spells the path out in this very way means to take it.
			if (own != null && key.compareTo(own) >= 0) {
				return false;
			}
			if (key.allowsMethod(method) && RouteChoice.meetsCondition(key, this.exchange.asRoutedTo(key, segments))) {
				return this.chosen.route().isLaxerThan(key.route());
			}
		}
		return false;
	}

	/** Whether another outcome of the conditions could have led to a stricter route. */
	private boolean hasStricterRival(String path, String method) {
		return this.table.router()
			.candidates(this.exchange.request().host(), RequestTargets.segments(path))
			.stream()
			.anyMatch((key) -> key.allowsMethod(method) && this.chosen.route().isLaxerThan(key.route())
					&& ((key.compareTo(this.chosen) < 0) ? key : this.chosen).conditional());
	}

}
