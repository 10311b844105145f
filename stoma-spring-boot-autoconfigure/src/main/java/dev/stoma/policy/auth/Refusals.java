package dev.stoma.policy.auth;

import java.util.List;

import dev.stoma.GatewayException;

/**
 * The refusals and challenges that several policies share.
 */
final class Refusals {

	static final String BEARER = "Bearer realm=\"api\"";

	private Refusals() {
	}

	static GatewayException unauthorized(String message) {
		return new GatewayException(401, "unauthorized", message);
	}

	static GatewayException challenge(GatewayException refusal, String challenge) {
		return withHeader(refusal, "WWW-Authenticate", challenge);
	}

	/** Adds a header line, unless the refusal has it already. */
	static GatewayException withHeader(GatewayException refusal, String name, String value) {
		return refusal.headers().getOrDefault(name, List.of()).contains(value) ? refusal : refusal.header(name, value);
	}

	static GatewayException noToken() {
		return challenge(unauthorized("An access token is required"), BEARER);
	}

	static GatewayException invalidToken(String message) {
		return challenge(unauthorized(message), BEARER + ", error=\"invalid_token\"");
	}

	static GatewayException insufficientScope(List<String> scopes) {
		return challenge(new GatewayException(403, "forbidden", "The token lacks a required scope"),
				BEARER + ", error=\"insufficient_scope\", scope=\"" + String.join(" ", scopes) + "\"");
	}

	static GatewayException unavailable() {
		return new GatewayException(503, "auth_unavailable", "Credentials cannot be checked at the moment")
			.header("Retry-After", "1");
	}

}
