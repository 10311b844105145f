package dev.stoma.internal.web;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;

import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;

import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.server.ServerWebExchange;

/**
 * Makes the request with which the client would follow a redirect. That request is routed
 * afresh, so every guard judges the new path.
 */
final class FollowedRedirects {

	static final int MAX_HOPS = 5;

	private static final Set<Integer> STATUSES = Set.of(301, 302, 303, 307, 308);

	private static final Pattern OTHER_ORIGIN = Pattern.compile("//|[^/?]*:");

	private FollowedRedirects() {
	}

	/** The next request, or null if this response is for the client. */
	static @Nullable ServerWebExchange next(Exchange exchange, GatewayResponse response) {
		if (!STATUSES.contains(response.status()) || response.origin() != GatewayResponse.Origin.UPSTREAM) {
			return null;
		}
		GatewayRequest request = exchange.originalRequest();
		String location = response.header("location");
		boolean repeatable = (request.method().equals("GET") || request.method().equals("HEAD"))
				&& exchange.shared().inbound().isBodyless() && !request.isUpgrade();
		// A cookie and a fragment are for the client, and would be lost.
		if (!repeatable || location == null || location.contains("#") || response.header("set-cookie") != null) {
			return null;
		}
		try {
			String target = target(
					RequestTargets.encodeIllegal(withoutOrigin(location, request), StandardCharsets.ISO_8859_1),
					request);
			return (target != null) ? withTarget(exchange.serverExchange(), target) : null;
		}
		catch (IllegalArgumentException malformed) {
			return null;
		}
	}

	private static String withoutOrigin(String location, GatewayRequest request) {
		String origin = request.scheme() + "://" + request.authority() + "/";
		return location.regionMatches(true, 0, origin, 0, origin.length()) ? location.substring(origin.length() - 1)
				: location;
	}

	/**
	 * The path and query as routes see them, or null if the reference leads elsewhere.
	 */
	private static @Nullable String target(String reference, GatewayRequest request) {
		if (reference.isEmpty() || OTHER_ORIGIN.matcher(reference).lookingAt()) {
			return null;
		}
		String prefix = request.publicPrefix();
		String current = prefix + request.path();
		// URI.resolve drops the last segment before a bare query.
		URI resolved = URI.create("http://host" + current)
			.resolve(reference.startsWith("?") ? "http://host" + current + reference : reference);
		String path = resolved.getRawPath();
		if (!path.startsWith(prefix + "/") || RequestTargets.hasDotSegments(path)) {
			return null;
		}
		return path.substring(prefix.length()) + ((resolved.getRawQuery() != null) ? "?" + resolved.getRawQuery() : "");
	}

	private static ServerWebExchange withTarget(ServerWebExchange server, String target) {
		ServerHttpRequest request = server.getRequest();
		String context = request.getPath().contextPath().value();
		URI uri = URI.create(request.getURI().getScheme() + "://"
				+ Objects.requireNonNullElse(request.getURI().getRawAuthority(), "localhost") + context + target);
		return server.mutate().request(request.mutate().uri(uri).contextPath(context).build()).build();
	}

	/**
	 * Readies the response that was reached. A cache further on would store it under the
	 * first URL, though that may lead another caller elsewhere, as /me does.
	 */
	static GatewayResponse reached(GatewayResponse response, GatewayRequest request) {
		if (!HeaderText.tokens(response.headers("cache-control")).contains("no-store")) {
			boolean untouched = HeaderText.tokens(response.headers("cache-control")).contains("no-transform");
			response.header("Cache-Control", untouched ? "private, no-cache, no-transform" : "private, no-cache");
		}
		String query = (request.rawQuery() != null) ? "?" + request.rawQuery() : "";
		String location = response.header("location");
		if (location != null && !location.startsWith("/") && !OTHER_ORIGIN.matcher(location).lookingAt()) {
			// The client would resolve it against the first URL.
			String base = request.publicUrl(request.path());
			response.header("Location",
					(location.startsWith("?") ? base
							: location.startsWith("#") ? base + query : base.substring(0, base.lastIndexOf('/') + 1))
							+ location);
		}
		if (response.status() / 100 == 2 && response.header("content-location") == null) {
			response.header("Content-Location", request.publicUrl(request.path() + query));
		}
		return response.removeHeader("CDN-Cache-Control").removeHeader("Surrogate-Control");
	}

}
