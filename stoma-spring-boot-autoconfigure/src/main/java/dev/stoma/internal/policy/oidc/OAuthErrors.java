package dev.stoma.internal.policy.oidc;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * Error codes from providers, which may hold any text.
 */
public final class OAuthErrors {

	private static final Pattern CODE = Pattern.compile("[a-zA-Z_]{1,48}");

	private static final Pattern ENTRA_NUMBER = Pattern.compile("AAD(STS|B2C)\\d{1,9}");

	private OAuthErrors() {
	}

	/** The code, if it is safe to log and to show. */
	public static String printable(@Nullable String code) {
		return (code != null && CODE.matcher(code).matches()) ? code : "unknown_error";
	}

	/**
	 * Entra's number for the cause, in brackets, or empty text. The rest of a description
	 * can quote a token.
	 */
	public static String reference(@Nullable String description) {
		Matcher number = ENTRA_NUMBER.matcher(String.valueOf(description));
		return number.lookingAt() ? " (" + number.group() + ")" : "";
	}

}
