package dev.stoma.internal.policy.auth;

import java.util.Set;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;

/** Tells requests that another site made a browser send, with the user's cookies. */
public final class CrossSiteRequests {

	private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS");

	/** A proxy may add one, but {@code Origin} never has it. */
	private static final Pattern DEFAULT_PORT = Pattern.compile("^(http://.*):80$|^(https://.*):443$");

	private CrossSiteRequests() {
	}

	/**
	 * Whether it is a write or a WebSocket from another origin. A client that sends
	 * neither {@code Sec-Fetch-Site} nor {@code Origin} is no browser.
	 */
	public static boolean isForged(GatewayExchange exchange) {
		// An earlier policy may have changed the method, either way.
		if (SAFE_METHODS.contains(exchange.request().method()) && !exchange.request().isUpgrade()
				&& SAFE_METHODS.contains(exchange.serverExchange().getRequest().getMethod().name())) {
			return false;
		}
		GatewayRequest request = exchange.originalRequest();
		String site = request.header("sec-fetch-site");
		if (site != null) {
			return !site.equals("same-origin") && !site.equals("none");
		}
		String origin = request.header("origin");
		return origin != null && !origin.equalsIgnoreCase(
				DEFAULT_PORT.matcher(request.scheme() + "://" + request.authority()).replaceFirst("$1$2"));
	}

	public static GatewayException refusal() {
		return new GatewayException(403, "forbidden", "A request from another site cannot use this cookie");
	}

}
