package dev.stoma.internal.policy.common;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;

/** Keeps a response out of shared caches. */
public final class PrivateResponses {

	/** A quoted string may hold commas. */
	private static final Pattern DIRECTIVE = Pattern.compile("[^,\"\\s][^,\"]*+(\"[^\"]*+\")?");

	/**
	 * With one of these, the upstream has said whether shared caches may keep a response.
	 */
	private static final Set<String> SHARING_STATED = Set.of("public", "private", "no-store");

	private PrivateResponses() {
	}

	/**
	 * Sets {@code Cache-Control: private}, and keeps the directives that do not
	 * contradict it.
	 */
	public static GatewayResponse mark(GatewayResponse response) {
		Stream<String> kept = DIRECTIVE.matcher(String.join(",", response.headers("cache-control")))
			.results()
			.map((directive) -> directive.group().trim())
			.filter((directive) -> !Set.of("public", "private", "s-maxage")
				.contains(directive.split("=", 2)[0].toLowerCase(Locale.ROOT)));
		return response.header("Cache-Control",
				Stream.concat(Stream.of("private"), kept).collect(Collectors.joining(", ")));
	}

	/**
	 * The upstream counts on shared caches to see {@code Authorization} (RFC 9111, 3.5),
	 * but those in front of the gateway see only a cookie.
	 */
	public static GatewayResponse markUnlessStated(GatewayResponse response) {
		if (response.header("Cache-Control") == null) {
			return response.addHeader("Cache-Control", "private");
		}
		String control = String.join(", ", response.headers("Cache-Control"));
		for (String directive : control.toLowerCase(Locale.ROOT).split(",", -1)) {
			if (SHARING_STATED.contains(directive.trim()) || directive.trim().startsWith("s-maxage=")) {
				return response;
			}
		}
		return response.header("Cache-Control", "private, " + control);
	}

}
