package dev.stoma.internal.support.http;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;

/** The protocols that an {@code Upgrade} header names (RFC 9110, section 7.8). */
public final class Upgrades {

	public static final String WEBSOCKET = "websocket";

	/** After a switch to one of these, a client could send requests past every policy. */
	private static final Set<String> CARRY_HTTP = Set.of("h2c", "h2", "h3", "http", "tls");

	private Upgrades() {
	}

	/** The protocols in the order given, spelled as they were sent. */
	public static List<String> in(HttpHeaders headers) {
		return headers.getAll(HttpHeaderNames.UPGRADE)
			.stream()
			.flatMap((line) -> Arrays.stream(line.split(",", -1)))
			.map(String::trim)
			.filter((protocol) -> !protocol.isEmpty())
			.toList();
	}

	/**
	 * Those that are WebSocket or listed. An entry with no version stands for every
	 * version.
	 */
	public static List<String> among(List<String> offered, List<String> listed) {
		return offered.stream()
			.filter((protocol) -> protocol.equalsIgnoreCase(WEBSOCKET) || (isWellFormed(protocol) && listed.stream()
				.anyMatch((entry) -> entry.equalsIgnoreCase(protocol) || entry.equalsIgnoreCase(name(protocol)))))
			.map((protocol) -> protocol.equalsIgnoreCase(WEBSOCKET) ? WEBSOCKET : protocol)
			.distinct()
			.toList();
	}

	/** Whether it is a name with an optional version, such as {@code SPDY/3.1}. */
	public static boolean isWellFormed(String protocol) {
		return Arrays.stream(protocol.split("/", 2)).allMatch(HeaderText::isToken);
	}

	/**
	 * Whether it is a way to speak HTTP itself. Drafts of h2c were named like
	 * {@code h2c-14}.
	 */
	public static boolean carriesHttp(String protocol) {
		return CARRY_HTTP.contains(name(protocol).toLowerCase(Locale.ROOT).replaceFirst("-\\d+$", ""));
	}

	private static String name(String protocol) {
		return protocol.split("/", 2)[0];
	}

}
