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

}
