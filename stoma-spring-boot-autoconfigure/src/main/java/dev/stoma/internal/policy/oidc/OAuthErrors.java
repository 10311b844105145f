package dev.stoma.internal.policy.oidc;

import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * Error codes from providers, which may hold any text.
 */
public final class OAuthErrors {

	private static final Pattern CODE = Pattern.compile("[a-zA-Z_]{1,48}");

	private OAuthErrors() {
	}

	/** The code, if it is safe to log and to show. */
	public static String printable(@Nullable String code) {
		return (code != null && CODE.matcher(code).matches()) ? code : "unknown_error";
	}

}
