package dev.stoma.internal.policy.auth;

import java.util.List;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.PolicyContext;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

/**
 * Finds the credential in a request. A repeated one gets 400: the gateway and the
 * upstream might each believe a different one.
 */
public final class Credentials {

	private Credentials() {
	}

	public static @Nullable String header(GatewayRequest request, String name) {
		List<String> values = request.headers(name);
		// header(name) tells GuardReads, which refuses X_Key beside X-Key.
		return (single(values, "header", name) != null) ? request.header(name) : null;
	}

	public static @Nullable String query(GatewayRequest request, String name) {
		return (single(request.queries(name), "parameter", name) != null) ? request.query(name) : null;
	}

	private static @Nullable String single(List<String> values, String kind, String name) {
		if (values.size() > 1) {
			throw new GatewayException(400, "invalid_request", "The " + kind + " '" + name + "' must not be repeated");
		}
		return (values.isEmpty() || values.get(0).isEmpty()) ? null : values.get(0);
	}

	/** What follows the scheme, or null if the value has another or nothing more. */
	public static @Nullable String afterScheme(@Nullable String value, String scheme) {
		if (value == null || scheme.isEmpty()) {
			return value;
		}
		int start = scheme.length();
		if (!value.regionMatches(true, 0, scheme, 0, start) || !value.startsWith(" ", start)) {
			return null;
		}
		String rest = value.substring(start + 1).trim();
		return rest.isEmpty() ? null : rest;
	}

	public static String scheme(PolicyContext context, String prefix) {
		String scheme = prefix.trim();
		context.check(scheme.isEmpty() || HeaderText.isToken(scheme), "token-prefix",
				"Must be one word, such as Bearer, or empty");
		return scheme;
	}

}
