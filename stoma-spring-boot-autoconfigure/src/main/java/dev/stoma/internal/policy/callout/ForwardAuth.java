package dev.stoma.internal.policy.callout;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.policy.common.PrivateResponses;
import org.jspecify.annotations.Nullable;

import org.springframework.web.reactive.function.client.ClientRequest;

/**
 * The conventions of forward authentication, as oauth2-proxy, Authelia and Authentik
 * expect them of a proxy.
 */
final class ForwardAuth {

	/** These say who is calling, and whether a browser or a script is. */
	private static final List<String> CLIENT_HEADERS = List.of("Authorization", "Cookie", "Accept", "User-Agent",
			"X-Requested-With");

	private static final List<String> RELAYED_HEADERS = List.of("Location", "Set-Cookie", "WWW-Authenticate",
			"Retry-After");

	private static final Set<Integer> RELAYED_STATUSES = Set.of(301, 302, 303, 307, 308, 401, 403);

	private ForwardAuth() {
	}

	/**
	 * Tells the service of the client's request. The callout's own {@code headers} win.
	 */
	static void describe(GatewayExchange exchange, ClientRequest.Builder call) {
		GatewayRequest request = exchange.request();
		String query = request.rawQuery();
		String target = request.publicPrefix() + request.path() + ((query != null) ? "?" + query : "");
		Map<String, List<String>> headers = new LinkedHashMap<>();
		CLIENT_HEADERS.forEach((name) -> headers.put(name, request.headers(name)));
		Map.of("X-Forwarded-Method", request.method(), "X-Original-Method", request.method(), "X-Forwarded-Proto",
				request.scheme(), "X-Forwarded-Host", request.authority(), "X-Forwarded-Uri", target, "X-Original-URL",
				request.scheme() + "://" + request.authority() + target)
			.forEach((name, value) -> headers.put(name, List.of(value)));
		headers.put("X-Forwarded-For", Stream.ofNullable(exchange.clientIp()).toList());
		call.headers((sent) -> headers.forEach((name, values) -> {
			if (sent.getFirst(name) == null) {
				values.forEach((value) -> sent.add(name, value));
			}
		}));
	}

	/**
	 * The service's redirect to its log-in page or its refusal, for the client; otherwise
	 * null.
	 */
	static @Nullable GatewayException refusal(GatewayResponse reply) {
		if (!RELAYED_STATUSES.contains(reply.status())) {
			return null;
		}
		GatewayException refusal = CalloutReplyProcessor.denial(reply.status()).header("Cache-Control", "no-store");
		RELAYED_HEADERS.forEach((name) -> reply.headers(name).forEach((value) -> refusal.header(name, value)));
		return refusal;
	}

	/**
	 * Passes on the cookies that the service refreshed, which no shared cache may then
	 * keep.
	 */
	static GatewayResponse addCookies(GatewayResponse reply, GatewayResponse response) {
		List<String> cookies = reply.headers("set-cookie");
		cookies.forEach((cookie) -> response.addHeader("Set-Cookie", cookie));
		return cookies.isEmpty() ? PrivateResponses.markUnlessStated(response) : PrivateResponses.mark(response);
	}

}
