package dev.stoma.internal.policy.auth;

import java.util.List;
import java.util.Locale;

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
		return single(request.headers(name), request.header(name), "header", name);
	}

	public static @Nullable String query(GatewayRequest request, String name) {
		return single(request.queries(name), request.query(name), "parameter", name);
	}

	// The first value is read by itself so that the gateway looks for other spellings.
	private static @Nullable String single(List<String> values, @Nullable String first, String kind, String name) {
		if (values.size() > 1) {
			throw new GatewayException(400, "invalid_request", "The " + kind + " '" + name + "' must not be repeated");
		}
		return (first == null || first.isEmpty()) ? null : first;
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

	/**
	 * Whether a value that {@link #afterScheme} did not take may still be read as such a
	 * credential by a lenient upstream. It must then not pass as no credential at all.
	 */
	public static boolean resembles(@Nullable String value, String scheme) {
		return value != null && (value.toLowerCase(Locale.ROOT).contains(scheme.toLowerCase(Locale.ROOT))
				|| value.startsWith("eyJ") || value.contains(" eyJ"));
	}

	public static String scheme(PolicyContext context, String prefix) {
		String scheme = prefix.trim();
		context.check(scheme.isEmpty() || HeaderText.isToken(scheme), "token-prefix",
				"Must be one word, such as Bearer, or empty");
		return scheme;
	}

}
