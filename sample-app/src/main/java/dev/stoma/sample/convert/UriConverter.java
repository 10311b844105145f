package dev.stoma.sample.convert;

import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Converts a route's {@code uri}, of which only the scheme, the host and the port count
 * in SCG.
 */
final class UriConverter {

	private static final Pattern WHOLE_PLACEHOLDER = Pattern.compile("(?s)\\$\\{([^:{}]+)(?::(.*))?}");

	private static final int MAX_DEPTH = 8;

	private final Setting properties;

	private final Remarks general;

	UriConverter(Setting properties, Remarks general) {
		this.properties = properties;
		this.general = general;
	}

	/** Comes before the filters, which may change the path of {@code forward:}. */
	void begin(String uri, DraftRoute route) {
		NoEquivalentException.unless(!uri.isEmpty(), "It is missing");
		if (uri.startsWith("forward:")) {
			route.upstream.put("local", true);
			route.pathSteps.set(uri.replaceFirst("^forward:/*", "/"));
			route.remarks.note("It calls this application, so bring its controller along");
		}
		else if (!uri.equals("no://op")) {
			route.upstream.put("url", origin(uri, route, 0));
		}
	}

	/** Comes after the filters. */
	void end(DraftRoute route) {
		if (route.answersItself()) {
			route.upstream.clear();
		}
		else if (route.upstream.isEmpty()) {
			route.inDefaults = false;
			route.add(new DraftPolicy("mock", "allow-in-production", true));
		}
		else {
			route.pathSteps.applyTo(route.upstream);
			if (route.upstream.get("url") instanceof String url && route.preservesHost) {
				route.upstream.putAll((route.hostHeader != null) ? Values.map("host", route.hostHeader)
						: Values.map("preserve-host", true));
				if (route.hostHeader != null && url.startsWith("https://")) {
					route.upstream.put("tls-name", url.replaceAll("^https://|(:\\d+)?(/.*)?$", ""));
				}
			}
		}
	}

	private String origin(String written, DraftRoute route, int depth) {
		String uri = written.strip()
			.replaceFirst("^(?i)lb:(https?|wss?)://", "lb://")
			.replaceFirst("^(?i)ws(s?)://", "http$1://");
		String masked = PlaceholderText.mask(uri);
		int start = masked.contains("://") ? masked.indexOf("://") + 3 : 0;
		NoEquivalentException.unless(uri.startsWith("${") || masked.matches("(?is)(https?|lb)://.+"),
				"Its scheme is none of http, https, ws, wss, lb and forward");
		String authority = masked.substring(start).split("[/?#]", 2)[0];
		int end = start + authority.length();
		if (masked.length() > end + 1) {
			route.remarks.note(
					"The path in its uri is dropped, because Spring Cloud Gateway ignores it. Here it would be a prefix");
		}
		if (uri.startsWith("lb:")) {
			this.general
				.note("lb:// needs an application with spring-cloud-starter-loadbalancer and a discovery client");
		}
		if (written.matches("(?i)lb:(https|wss):.*")) {
			route.remarks.note("With lb://, the instance says whether it is called over TLS");
		}
		String origin = uri.substring(0, start) + uri.substring(start + authority.indexOf('@') + 1, end);
		return (start == 0) ? fromPlaceholder(origin, route, depth) : origin;
	}

	/**
	 * Keeps the placeholder, unless the file gives it a value that means something else
	 * here.
	 */
	private String fromPlaceholder(String uri, DraftRoute route, int depth) {
		this.general.note(
				"Where a placeholder gives an upstream's URL, its value must have no path. Spring Cloud Gateway ignores one, and here it is a prefix");
		Matcher placeholder = WHOLE_PLACEHOLDER.matcher(uri);
		if (!placeholder.matches() || !PlaceholderText.isOne(uri) || depth > MAX_DEPTH) {
			NoEquivalentException.unless(!PlaceholderText.resolve(uri, this.properties).matches(".*[^:/]/[^/].*"),
					"Its placeholders give it a path, which Spring Cloud Gateway ignores. Take the path out");
			return uri;
		}
		String defined = this.properties.at(placeholder.group(1)).text();
		String value = Objects.requireNonNullElse(defined, Objects.toString(placeholder.group(2), "")).strip();
		String converted = value.isEmpty() ? value : origin(value, route, depth + 1);
		if (value.equals(converted) || value.equals(converted + "/")) {
			return uri;
		}
		if (defined != null) {
			route.remarks.note("Its upstream no longer follows ${" + placeholder.group(1)
					+ "}, whose value in the file would mean something else here");
		}
		return (defined != null) ? converted : "${" + placeholder.group(1) + ":" + converted + "}";
	}

}
