package dev.stoma.internal.policy.login;

import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.cors.AllowedOrigins;

/**
 * Refuses writes and WebSockets that a page of another origin has made the browser send.
 * {@code SameSite} alone would let in every host of the same domain.
 */
final class CrossSiteCheck {

	private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS");

	/** {@code none} is the user's own doing, such as a bookmark. */
	private static final Set<String> OWN_SITE = Set.of("same-origin", "none");

	private static final Pattern DEFAULT_PORT = Pattern.compile("^(http://.*):80$|^(https://.*):443$");

	private final AllowedOrigins allowed;

	CrossSiteCheck(PolicyContext context, List<String> origins) {
		context.check(
				origins.stream()
					.map(String::strip)
					.noneMatch((origin) -> origin.equals("*") || origin.equalsIgnoreCase("null")),
				"allowed-origins", "With '*' or 'null', any site could act as the user. Name the origins");
		this.allowed = new AllowedOrigins("allowed-origins", origins, context, (exchange, origin) -> false);
	}

	void check(GatewayExchange exchange) {
		GatewayRequest request = exchange.request();
		// An earlier policy may have changed the method.
		if (!request.isUpgrade() && SAFE_METHODS.contains(request.method())
				&& SAFE_METHODS.contains(exchange.serverExchange().getRequest().getMethod().name())) {
			return;
		}
		if (!isTrusted(exchange, exchange.originalRequest())) {
			throw new GatewayException(403, "cross_site_request", "The request came from another site");
		}
	}

	/**
	 * With neither header, the request is not a browser's and cannot have been forged.
	 */
	private boolean isTrusted(GatewayExchange exchange, GatewayRequest request) {
		List<String> origins = request.headers("origin");
		List<String> sites = request.headers("sec-fetch-site");
		if (origins.size() == 1 && this.allowed.allows(exchange, origins.get(0))) {
			return true;
		}
		if (!sites.isEmpty()) {
			return OWN_SITE.containsAll(sites);
		}
		String own = DEFAULT_PORT.matcher(request.scheme() + "://" + request.authority()).replaceFirst("$1$2");
		return origins.stream().allMatch(own::equalsIgnoreCase);
	}

}
