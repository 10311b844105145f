package dev.stoma.internal.web;

import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.assembly.StandInLimits;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.exchange.InboundRequest;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.message.GuardReads;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/**
 * Picks among the routes whose host and path fit, and refuses paths that an upstream
 * might read otherwise than the router did.
 */
public final class RouteChoice {

	private static final AsciiString REQUESTED_METHOD = AsciiString.cached("access-control-request-method");

	private RouteChoice() {
	}

	/** The method to route by: for a CORS preflight, the one it asks for. */
	public static String method(InboundRequest inbound) {
		String method = inbound.method();
		if (method.equals("OPTIONS") && inbound.headers().contains(HttpHeaderNames.ORIGIN)) {
			method = inbound.headers().get(REQUESTED_METHOD, method);
		}
		// Some upstreams take "delete" for DELETE, so it must meet that route's policies.
		return method.toUpperCase(Locale.ROOT);
	}

	/**
	 * Whether a key that fits the host and path also fits the method, and has no handler
	 * to give way to.
	 */
	public static boolean isEligible(RouteTable table, RouteKey<CompiledRoute> key, String method,
			List<String> segments) {
		return key.allowsMethod(method) && !table.givesWay(key, method, segments);
	}

	/**
	 * Tests a route's {@code when}, and records if a value it read was ambiguous.
	 */
	public static boolean meetsCondition(RouteKey<CompiledRoute> key, Exchange exchange) {
		Predicate<GatewayExchange> when = key.route().when();
		if (when == null) {
			return true;
		}
		MessageParts request = MessageParts.of(exchange.request());
		GuardReads outer = request.guardReads();
		GuardReads reads = request.beginGuardReads();
		try {
			return when.test(exchange);
		}
		finally {
			request.guardReads(outer);
			if (reads.ambiguity() != null || reads.isUndecided()) {
				exchange.shared().routingUnsure();
			}
		}
	}

	/** The best route for a path other than the one the exchange was routed by. */
	public static @Nullable RouteKey<CompiledRoute> pick(RouteTable table, Exchange exchange, String method,
			List<String> segments) {
		return first(table, exchange, method, segments, (key) -> !yields(table, key, exchange, method, segments));
	}

	/**
	 * Whether the key is a stand-in's, and the request is one that no stored route may
	 * take.
	 */
	public static boolean yields(RouteTable table, RouteKey<CompiledRoute> key, Exchange exchange, String method,
			List<String> segments) {
		StandInLimits limits = key.route().standIn();
		if (limits == null) {
			return false;
		}
		RouteKey<CompiledRoute> next = first(table, exchange, method, segments,
				(other) -> other.route().standIn() == null);
		return (next != null) ? limits.yieldsTo(next.route()) : limits.yieldsToApplication(method, segments);
	}

	private static @Nullable RouteKey<CompiledRoute> first(RouteTable table, Exchange exchange, String method,
			List<String> segments, Predicate<RouteKey<CompiledRoute>> wanted) {
		for (RouteKey<CompiledRoute> key : table.router().candidates(exchange.request().host(), segments)) {
			if (isEligible(table, key, method, segments) && wanted.test(key)
					&& (!key.conditional() || meetsCondition(key, exchange.asRoutedTo(key, segments)))) {
				return key;
			}
		}
		return null;
	}

	/**
	 * The route for the request as edited so far; null if none matches or it is refused.
	 */
	static @Nullable CompiledRoute admit(RouteTable table, Exchange exchange) {
		String method = exchange.request().method();
		RouteKey<CompiledRoute> key = pick(table, exchange, method, RequestTargets.segments(exchange.request().path()));
		if (key == null) {
			return null;
		}
		try {
			verify(table, exchange, key, method);
			return key.route();
		}
		catch (GatewayException ex) {
			return null;
		}
	}

	/**
	 * Checks a request that has been given a route.
	 * @throws GatewayException if it must not go on
	 */
	public static void verify(RouteTable table, Exchange exchange, RouteKey<CompiledRoute> key, String method) {
		String path = exchange.request().path();
		if (RequestTargets.hasDotSegments(path)) {
			throw new GatewayException(400, "invalid_path", "The path has a '.' or '..' segment");
		}
		String decoded = RequestTargets.withSlashesDecoded(path);
		if (!decoded.equals(path)) {
			RouteKey<CompiledRoute> other = pick(table, exchange, method, RequestTargets.segments(decoded));
			if (other != null && other.route() != key.route() && other.compareTo(key) < 0) {
				throw new GatewayException(400, "invalid_path", "The path's encoded slash hides another route");
			}
		}
		if (exchange.shared().inbound().hasUnknownTransferCoding()) {
			throw new GatewayException(501, "unsupported_encoding", "The only transfer coding understood is chunked");
		}
		if (!exchange.hasValidHost()) {
			throw new GatewayException(400, "invalid_request", "The Host header is repeated or is not a host");
		}
		if (exchange.shared().services().loops().isLooping(exchange.shared())) {
			throw new GatewayException(508, "loop_detected", "The route's upstream leads back to this gateway");
		}
		GuardBypass.refuse(table, exchange, key, method);
	}

}
