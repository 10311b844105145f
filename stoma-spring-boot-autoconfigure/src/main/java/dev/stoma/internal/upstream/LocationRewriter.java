package dev.stoma.internal.upstream;

import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.GatewayRequest;

/** Maps a {@code Location} that points at an upstream back to the public address. */
final class LocationRewriter {

	private static final Pattern ABSOLUTE = Pattern
		.compile("(?is)(?:(https?):)?//(\\[[^\\]/]*]|[^/?#\\\\:]*)(?::(\\d{0,5}))?((?:[/?#].*)?)");

	private LocationRewriter() {
	}

	/** The location as the client must see it. */
	static String toPublic(String location, UpstreamUrl upstream, GatewayRequest request, PublicPaths paths) {
		if (location.startsWith("/") && !location.startsWith("//")) {
			String path = paths.of(location);
			// A bare path that begins with two slashes would name another host.
			boolean safeAlone = path.equals(location) || !(path.startsWith("//") || path.startsWith("/\\"));
			return safeAlone ? path : origin(request) + path;
		}
		Matcher parts = ABSOLUTE.matcher(location);
		if (!parts.matches()) {
			return location;
		}
		String scheme = (parts.group(1) != null) ? parts.group(1).toLowerCase(Locale.ROOT) : null;
		String host = parts.group(2);
		String port = Objects.requireNonNullElse(parts.group(3), "");
		String rest = parts.group(4);
		String spoken = Objects.requireNonNullElse(scheme, upstream.scheme());
		boolean upstreamsPort = spoken.equals(upstream.scheme()) && port(port, spoken) == upstream.port();

		if (upstreamsPort && host.replaceAll("[\\[\\]]", "").equalsIgnoreCase(upstream.host())) {
			String path = paths.ofOwn(rest);
			return (path != null) ? origin(request) + path : location;
		}
		if (!host.replaceFirst("\\.$", "").equalsIgnoreCase(request.host())) {
			return location;
		}
		boolean publicPort = isPublicPort(port, Objects.requireNonNullElse(scheme, request.scheme()), request);
		// A redirect from HTTP to HTTPS is meant, and must not be undone.
		if (scheme == null || (scheme.equals("https") && request.scheme().equals("http"))) {
			return publicPort ? location.substring(0, parts.start(4)) + paths.of(rest) : location;
		}
		// Given the client's Host, a server adds the scheme and the port that it listens
		// on.
		return (publicPort || upstreamsPort) ? origin(request) + paths.of(rest) : location;
	}

	private static String origin(GatewayRequest request) {
		return request.scheme() + "://" + request.authority();
	}

	/** Whether the port is the client's, or both are their scheme's default. */
	private static boolean isPublicPort(String stated, String scheme, GatewayRequest request) {
		String authority = request.authority();
		int colon = authority.lastIndexOf(':');
		int own = port((colon > authority.lastIndexOf(']')) ? authority.substring(colon + 1) : "", request.scheme());
		int port = port(stated, scheme);
		return port == own || (port == port("", scheme) && own == port("", request.scheme()));
	}

	private static int port(String stated, String scheme) {
		if (stated.isEmpty()) {
			return scheme.equals("https") ? 443 : 80;
		}
		return Integer.parseInt(stated);
	}

}
