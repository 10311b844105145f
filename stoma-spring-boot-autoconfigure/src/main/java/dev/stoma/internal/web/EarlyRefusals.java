package dev.stoma.internal.web;

import java.net.InetAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.exchange.InboundRequest;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.server.RefusalListener;
import dev.stoma.internal.support.FailureLog;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.message.SyntheticRequest;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.SignalType;
import reactor.netty.http.server.HttpServerRequest;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

/**
 * Shows the log and the meters a request that was refused before the gateway's web
 * filter: by the server, as malformed or too large, or by an earlier filter such as
 * Spring Security.
 */
final class EarlyRefusals implements RefusalListener {

	private static final HttpMethod UNKNOWN = HttpMethod.valueOf("UNKNOWN");

	private static final Set<String> BODY_HEADERS = Set.of("content-length", "content-type", "transfer-encoding");

	private final GatewayEngine engine;

	private final String basePath;

	private final FailureLog failures = new FailureLog("The gateway");

	EarlyRefusals(GatewayEngine engine, String basePath) {
		this.engine = engine;
		this.basePath = basePath;
	}

	@Override
	public void refused(@Nullable HttpServerRequest request, @Nullable InetAddress peer, int status, boolean byServer) {
		RouteTable table = this.engine.table();
		if (table == null || !table.hasObservers() || !table.retain()) {
			return;
		}
		try {
			record(table, request, peer, new GatewayException(Math.min(status, 599), code(status, byServer),
					"The request was refused before it reached the gateway"), byServer);
		}
		catch (RuntimeException ex) {
			this.failures.expressionFailed("recording a refused request", ex);
		}
		finally {
			table.release();
		}
	}

	private static String code(int status, boolean byServer) {
		return !byServer ? "refused_by_filter" : switch (status) {
			case 408 -> "request_timeout";
			case 414 -> "uri_too_long";
			case 431 -> "headers_too_large";
			default -> "invalid_request";
		};
	}

	private void record(RouteTable table, @Nullable HttpServerRequest request, @Nullable InetAddress peer,
			GatewayException error, boolean byServer) {
		String target = (request != null) ? request.uri().substring(RequestTargets.pathStart(request.uri())) : "/";
		URI uri = URI.create("http://localhost" + (target.startsWith("/") ? "" : "/")
				+ RequestTargets.encodeIllegal(target, StandardCharsets.ISO_8859_1));
		boolean inApplication = request != null && RequestTargets.startsWithSegments(uri.getRawPath(), this.basePath);
		SyntheticRequest copy = new SyntheticRequest(
				(request != null) ? HttpMethod.valueOf(request.method().name()) : UNKNOWN, uri,
				inApplication ? this.basePath : "", headers(request), peer);
		RouteLookup lookup = RouteLookup.in(table, new InboundRequest(copy.toExchange()));
		RouteKey<CompiledRoute> key = inApplication ? route(lookup) : null;
		// What a filter refuses outside the routes is the application's own affair.
		key = (key == null && byServer) ? table.noRoute() : key;
		if (key != null && table.retain()) {
			Exchange exchange = Exchange.begin(lookup.sharedState(key), null);
			GatewayResponse refusal = GatewayResponse.of(error.status()).error(error);
			exchange.lifetime().onClosed(table::release);
			key.route()
				.refuse(exchange, refusal)
				.doFinally((signal) -> exchange.lifetime().end(refusal, 0, SignalType.ON_COMPLETE))
				.subscribe();
		}
	}

	private static HttpHeaders headers(@Nullable HttpServerRequest request) {
		HttpHeaders headers = new HttpHeaders();
		if (request != null) {
			for (Map.Entry<String, String> header : request.requestHeaders()) {
				if (HeaderText.isToken(header.getKey())
						&& !BODY_HEADERS.contains(header.getKey().toLowerCase(Locale.ROOT))) {
					headers.add(header.getKey(), header.getValue());
				}
			}
		}
		return headers;
	}

	private static @Nullable RouteKey<CompiledRoute> route(RouteLookup lookup) {
		if (lookup.candidates().isEmpty()) {
			return null;
		}
		RouteKey<CompiledRoute> first = lookup.candidates().get(0);
		try {
			return RouteChoice.pick(lookup.table(), Exchange.begin(lookup.sharedState(first), null),
					RouteChoice.method(lookup.inbound()), lookup.segments());
		}
		catch (RuntimeException ex) {
			// A route's condition cannot be decided for this request.
			return first;
		}
	}

}
