package dev.stoma.internal.policy.login;

import java.util.List;

import dev.stoma.GatewayExchange;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.CrossSiteRequests;
import dev.stoma.internal.policy.cors.AllowedOrigins;

/**
 * Refuses writes and WebSockets that a page of another origin has made the browser send.
 * {@code SameSite} alone would let in every host of the same domain.
 */
final class CrossSiteCheck {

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
		if (CrossSiteRequests.isForged(exchange)) {
			List<String> origins = exchange.originalRequest().headers("origin");
			if (origins.size() != 1 || !this.allowed.allows(exchange, origins.get(0))) {
				throw CrossSiteRequests.refusal();
			}
		}
	}

}
