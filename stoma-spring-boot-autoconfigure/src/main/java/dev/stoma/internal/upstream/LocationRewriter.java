package dev.stoma.internal.upstream;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.GatewayRequest;
import org.jspecify.annotations.Nullable;

/** Rewrites an upstream's {@code Location} to the public address and prefix. */
final class LocationRewriter {

	private static final Pattern ABSOLUTE = Pattern.compile("(?i)(?:(https?):)?//([^/?#\\\\]*)((?:[/?#].*)?)");

	private LocationRewriter() {
	}

	/**
	 * The location as the client must see it.
	 * @param prefix what was stripped from the request's path
	 */
	static String toPublic(String location, UpstreamUrl upstream, GatewayRequest request, String prefix) {
		Matcher absolute = ABSOLUTE.matcher(location);
		boolean relative = !absolute.matches();
		if (relative && (!location.startsWith("/") || location.startsWith("//")
				|| (prefix + upstream.basePath()).isEmpty())) {
			return location;
		}
		String rest = relative ? location : absolute.group(3);
		boolean internal = !relative && isAt(upstream, absolute.group(1), absolute.group(2));
		if (!relative && !internal && !absolute.group(2).equalsIgnoreCase(request.authority())) {
			return location;
		}
		// An upstream that honours X-Forwarded-Prefix has already put the prefix there.
		boolean alreadyPublic = !internal && !prefix.isEmpty() && startsWith(rest, prefix)
				&& (upstream.basePath().isEmpty() || !startsWith(rest, upstream.basePath()));
		if (alreadyPublic || !startsWith(rest, upstream.basePath())) {
			return location;
		}
		String path = prefix + rest.substring(upstream.basePath().length());
		path = path.startsWith("/") ? path : "/" + path;
		if (!relative && !internal) {
			return location.substring(0, absolute.start(3)) + path;
		}
		// A bare path that begins with two slashes would name another host.
		boolean safeAlone = relative && !path.startsWith("//") && !path.startsWith("/\\");
		return safeAlone ? path : request.scheme() + "://" + request.authority() + path;
	}

	private static boolean isAt(UpstreamUrl upstream, @Nullable String scheme, String authority) {
		return (scheme == null || scheme.equalsIgnoreCase(upstream.scheme()))
				&& (authority.equalsIgnoreCase(upstream.authority())
						|| authority.equalsIgnoreCase(upstream.authority() + ":" + upstream.port()));
	}

	private static boolean startsWith(String reference, String segments) {
		return reference.startsWith(segments) && (reference.length() == segments.length()
				|| "/?#;".indexOf(reference.charAt(segments.length())) >= 0);
	}

}
