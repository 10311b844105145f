package dev.stoma.internal.policy.auth;

import java.util.Set;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;

/** Tells requests that another site made a browser send, with the user's cookies. */
public final class CrossSiteRequests {

	private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS");

	private CrossSiteRequests() {
	}

	/**
	 * Whether it is a write or a WebSocket from another origin. A client that sends
	 * neither {@code Sec-Fetch-Site} nor {@code Origin} is no browser.
	 */
	public static boolean isForged(GatewayExchange exchange) {
		GatewayRequest request = exchange.originalRequest();
		if (SAFE_METHODS.contains(request.method()) && !exchange.request().isUpgrade()) {
			return false;
		}
		String site = request.header("sec-fetch-site");
		if (site != null) {
			return !site.equals("same-origin") && !site.equals("none");
		}
		String origin = request.header("origin");
		return origin != null && !origin.equalsIgnoreCase(request.scheme() + "://" + request.authority());
	}

	public static GatewayException refusal() {
		return new GatewayException(403, "forbidden", "A request from another site cannot use this cookie");
	}

}
