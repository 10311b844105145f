package dev.stoma.internal.policy.auth;

import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;

import dev.stoma.PolicyContext;
import dev.stoma.spi.IdentityForwarding;
import org.jspecify.annotations.Nullable;

/**
 * Start-up checks that the authentication policies share.
 */
public final class AuthOptionChecks {

	private static final Set<String> USUAL_CLAIMS = Set.of("sub", "iss", "aud", "name", "email", "scope", "roles",
			"groups", "preferred_username");

	private AuthOptionChecks() {
	}

	/** Returns the name of the one option that has a value. */
	public static String exactlyOne(PolicyContext context, List<String> options, @Nullable Object... values) {
		List<String> given = IntStream.range(0, values.length)
			.filter((i) -> values[i] != null)
			.mapToObj(options::get)
			.toList();
		if (given.size() != 1) {
			throw context.fault(given.isEmpty() ? options.get(0) : given.get(1),
					"Give exactly one of " + String.join(", ", options));
		}
		return given.get(0);
	}

	/** An empty list is a fault: it may be an empty variable, and would drop a check. */
	public static List<String> names(PolicyContext context, String option, @Nullable List<String> names) {
		if (names == null) {
			return List.of();
		}
		context.check(!names.isEmpty() && names.stream().noneMatch(String::isBlank), option,
				"Must not be empty or hold an empty value. Leave the option out if it is not wanted");
		return names.stream().map(String::strip).toList();
	}

	public static String text(PolicyContext context, String option, @Nullable String text) {
		context.check(text != null && !text.isBlank(), option, "Must have a value");
		return Objects.requireNonNullElse(text, "").strip();
	}

	public static URI url(PolicyContext context, String option, String text) {
		URI url = ProviderCalls.httpUrl(text.strip());
		if (url == null) {
			throw context.fault(option, "Must be an http or https URL, with no user name or fragment");
		}
		if (!ProviderCalls.isSecure(url)) {
			context.warn("'" + option + "' is plain HTTP, so anyone on the way can forge the answer. Use https");
		}
		return url;
	}

	/**
	 * An option that is one value or a list. Unlike a list option, it is not split at
	 * commas.
	 */
	public static List<String> oneOrMore(PolicyContext context, String option, @Nullable Object value) {
		if (value == null) {
			return List.of();
		}
		List<?> items = (value instanceof List<?> list) ? list : List.of(value);
		boolean plain = context.check(
				!items.isEmpty() && items.stream()
					.noneMatch((item) -> item == null || item instanceof Map || item instanceof List),
				option, "Give one value, or a list of values");
		return plain ? items.stream().map((item) -> text(context, option, item.toString())).toList() : List.of();
	}

	/**
	 * Sends each claim in its header. Written the wrong way round, the header would be
	 * the client's.
	 */
	public static void forwardClaims(PolicyContext context, Map<String, String> headers,
			IdentityForwarding forwarding) {
		headers.forEach((claim, header) -> {
			context.doubtUnless(!claim.regionMatches(true, 0, "x-", 0, 2) || !USUAL_CLAIMS.contains(header),
					"forward-claims",
					"The claim comes first, and then the header. Write {" + header + ": " + claim + "}");
			forwarding.identityHeader("forward-claims", header, (caller) -> caller.claim(claim));
		});
	}

}
