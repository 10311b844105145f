package dev.stoma.internal.openapi;

import java.util.Comparator;
import java.util.HashSet;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;

/**
 * Replaces the addresses of a document's {@code servers}, and of its upstreams, with the
 * gateway's path.
 */
final class InternalAddresses {

	private static final Pattern ADDRESS = Pattern.compile(
			"(?i)(?<![\\w.-])(?:(https?|wss?)://(?:[^/\\s@]*+@)?)?([\\w-]++(?:\\.[\\w-]++){0,20}+|\\[[0-9a-f:]++])(?::(\\d++))?");

	private final Set<String> servers = new HashSet<>();

	/** The paths at which the servers have the API, the longest first. */
	private final Set<String> basePaths = new TreeSet<>(Comparator.<String>reverseOrder());

	private final String prefix;

	InternalAddresses(ServedApi served) {
		this.prefix = served.prefix();
		this.servers.addAll(served.servers());
		Document document = served.api().document();
		Stream
			.concat(Stream.of(document.root()),
					served.api()
						.operations()
						.values()
						.stream()
						.flatMap((each) -> Stream.of(document.resolve(each.path()), each.node())))
			.flatMap((owner) -> owner.get("servers").children().stream())
			.forEach(this::add);
	}

	private void add(Node server) {
		String url = server.json().path("url").asText();
		for (Node variable : server.get("variables").children()) {
			url = url.replace("{" + variable.key() + "}", variable.json().path("default").asText());
		}
		Matcher address = ADDRESS.matcher(url);
		if (address.lookingAt() && address.group(1) != null) {
			this.servers.add(server(address));
			this.basePaths.add(url.substring(address.end()).replaceFirst("/+$", ""));
		}
	}

	private static String server(MatchResult address) {
		String host = address.group(2).toLowerCase(Locale.ROOT);
		boolean secure = address.group(1) != null && address.group(1).matches("(?i)https|wss");
		return (host.matches("127(\\.\\d+){3}|\\[::1]|0\\.0\\.0\\.0") ? "localhost" : host) + ":"
				+ Objects.requireNonNullElse(address.group(3), secure ? "443" : "80");
	}

	String hide(String text) {
		if (text.indexOf(':') < 0) {
			return text;
		}
		StringBuilder shown = new StringBuilder();
		int end = 0;
		Matcher address = ADDRESS.matcher(text);
		while (address.find()) {
			if (address.start() >= end && (address.group(1) != null || address.group(3) != null)
					&& this.servers.contains(server(address))) {
				String base = this.basePaths.stream()
					.filter((path) -> text.startsWith(path, address.end()))
					.findFirst()
					.orElse("");
				shown.append(text, end, address.start()).append(this.prefix);
				end = address.end() + base.length();
			}
		}
		return (end == 0) ? text : shown.append(text, end, text.length()).toString();
	}

}
