package dev.stoma.internal.upstream;

import java.util.Locale;
import java.util.Objects;

import dev.stoma.internal.support.http.IpRanges;

/**
 * Maps the {@code Path} and {@code Domain} of a {@code Set-Cookie} line to the public
 * address (RFC 6265, section 5.2). All else in the line keeps its bytes.
 */
final class CookieRewriter {

	private CookieRewriter() {
	}

	static String toPublic(String line, String publicHost, PublicPaths paths) {
		String[] parts = line.split(";", -1);
		// A browser refuses such a cookie with any path but "/".
		boolean rootOnly = parts[0].stripLeading().regionMatches(true, 0, "__Host-", 0, 7);
		StringBuilder mapped = new StringBuilder(parts[0]);
		for (int i = 1; i < parts.length; i++) {
			int equals = parts[i].indexOf('=');
			String name = parts[i].substring(0, Math.max(equals, 0)).trim();
			String value = parts[i].substring(equals + 1).trim();
			if (name.equalsIgnoreCase("path") && value.startsWith("/") && !rootOnly) {
				mapped.append(';').append(parts[i], 0, equals + 1).append(path(value, paths));
			}
			else if (!name.equalsIgnoreCase("domain") || covers(value, publicHost)) {
				mapped.append(';').append(parts[i]);
			}
		}
		return mapped.toString();
	}

	private static String path(String path, PublicPaths paths) {
		String base = paths.upstreamBase();
		boolean coversAll = (base + "/").startsWith(path.endsWith("/") ? path : path + "/");
		// With a final slash, the cookie would not be sent for the prefix itself.
		return coversAll ? Objects.requireNonNull(paths.ofOwn(base)) : paths.of(path);
	}

	/**
	 * Whether a browser at this host accepts the domain. Without one, a cookie is the
	 * host's alone.
	 */
	private static boolean covers(String domain, String host) {
		String name = (domain.startsWith(".") ? domain.substring(1) : domain).toLowerCase(Locale.ROOT);
		return host.equals(name) || (host.endsWith("." + name) && IpRanges.address(host) == null);
	}

}
