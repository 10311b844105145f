package dev.stoma.internal.policy.auth;

import dev.stoma.GatewayExchange;
import org.jspecify.annotations.Nullable;

/**
 * Keeps with an exchange the access token of a session that does not forward it. No
 * template can read or forge this value.
 */
public final class SessionToken {

	private static final String ATTRIBUTE = "stoma.session-token";

	private final String value;

	private SessionToken(String value) {
		this.value = value;
	}

	public static void set(GatewayExchange exchange, String token) {
		exchange.attribute(ATTRIBUTE, new SessionToken(token));
	}

	public static @Nullable String of(GatewayExchange exchange) {
		return (exchange.attribute(ATTRIBUTE) instanceof SessionToken token) ? token.value : null;
	}

}
