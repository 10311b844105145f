package dev.stoma.internal.policy.auth;

import java.util.List;

import dev.stoma.GatewayException;

/** The 401, 403 and 503 errors of authentication, and their {@code WWW-Authenticate}. */
public final class AuthErrors {

	public static final String BEARER = "Bearer realm=\"api\"";

	private AuthErrors() {
	}

	public static GatewayException unauthorized(String message) {
		return new GatewayException(401, "unauthorized", message);
	}

	public static GatewayException challenge(GatewayException refusal, String challenge) {
		return withHeader(refusal, "WWW-Authenticate", challenge);
	}

	/** Adds a header line, unless the refusal has it already. */
	public static GatewayException withHeader(GatewayException refusal, String name, String value) {
		return refusal.headers().getOrDefault(name, List.of()).contains(value) ? refusal : refusal.header(name, value);
	}

	public static GatewayException noToken() {
		return challenge(unauthorized("An access token is required"), BEARER);
	}

	public static GatewayException invalidToken(String message) {
		return challenge(unauthorized(message), BEARER + ", error=\"invalid_token\"");
	}

	public static GatewayException insufficientScope(List<String> scopes) {
		return challenge(new GatewayException(403, "forbidden", "The token lacks a required scope"),
				BEARER + ", error=\"insufficient_scope\", scope=\"" + String.join(" ", scopes) + "\"");
	}

	public static GatewayException unavailable() {
		return new GatewayException(503, "auth_unavailable", "Credentials cannot be checked at the moment")
			.header("Retry-After", "1");
	}

}
