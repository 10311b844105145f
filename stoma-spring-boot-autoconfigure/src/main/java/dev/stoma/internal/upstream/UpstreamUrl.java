package dev.stoma.internal.upstream;

import java.net.InetAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.internal.support.http.CallFailures;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

/**
 * A validated upstream URL. Not a {@link URI}, which refuses {@code _} in a host.
 *
 * @param scheme {@code http}, {@code https} or {@code lb}
 * @param host the host, without brackets
 * @param port the port
 * @param authority the value for {@code Host}, which leaves out a default port
 * @param basePath the raw path without its final slash
 */
record UpstreamUrl(String scheme, String host, int port, String authority, String basePath) {

	private static final Pattern FORM = Pattern
		.compile("(?i)(https?|lb)://(\\[[0-9a-f:.]+]|[\\w.~-]+)(?::(\\d{1,5}))?(/[^?#\\s]*)?");

	private static final String NO_TEMPLATES = "An upstream's URL is fixed, and takes no #{...}. To change the path, use rewrite-path; to choose among upstreams, dynamic-routing; for a variable, write ${NAME}";

	/**
	 * Parses a URL. The message of a failure does not quote it, as it may hold a secret.
	 */
	static UpstreamUrl parse(String text) {
		String url = text.trim();
		Matcher parts = FORM.matcher(url);
		Assert.isTrue(parts.matches(), () -> diagnose(url));
		String scheme = parts.group(1).toLowerCase(Locale.ROOT);
		int usual = scheme.equals("https") ? 443 : 80;
		int port = (parts.group(3) != null) ? Integer.parseInt(parts.group(3)) : usual;
		Assert.isTrue(port > 0 && port < 65536, "The port must be from 1 to 65535");
		String path = StringUtils.trimTrailingCharacter(Objects.requireNonNullElse(parts.group(4), ""), '/');
		Assert.isTrue(!RequestTargets.hasDotSegments(path) && !path.contains("*") && !path.contains("{"),
				"The URL's path is a plain prefix: it takes no dot segments, wildcards or variables. See rewrite-path");
		String host = parts.group(2);
		return new UpstreamUrl(scheme, StringUtils.deleteAny(host, "[]"), port,
				(port == usual) ? host : host + ":" + port, RequestTargets.encodeIllegal(path, StandardCharsets.UTF_8));
	}

	private static String diagnose(String url) {
		if (url.matches("(?i)wss?://.*")) {
			return "Write http:// or https://; WebSocket upgrades work on any such upstream";
		}
		if (url.matches("[^/]*//[^/]*@.*")) {
			return "Leave credentials out of the URL, and set an Authorization header under 'headers'";
		}
		if (url.contains("#{")) {
			return NO_TEMPLATES;
		}
		if (url.contains("?") || url.contains("#")) {
			return "The URL takes no query or fragment. To add a parameter, use request-transform's set-query";
		}
		return "This is not a URL of the form http://host:port/prefix, https://... or lb://service";
	}

	/** The server, with the spellings of one host reduced to one. */
	String server() {
		String name = StringUtils.trimTrailingCharacter(this.host.toLowerCase(Locale.ROOT), '.');
		InetAddress literal = IpRanges.address(name);
		boolean own = name.equals("localhost")
				|| (literal != null && (literal.isLoopbackAddress() || literal.isAnyLocalAddress()));
		String host = own ? "localhost" : (literal != null) ? literal.getHostAddress() : name;
		return host + ":" + (this.scheme.equals("lb") ? "lb" : this.port);
	}

	/** The server of a URL that was made at run time. */
	static UpstreamUrl serverOf(URI url) {
		String server = CallFailures.server(url);
		Assert.isTrue(server.regionMatches(true, 0, "http", 0, 4) && url.getRawAuthority() != null,
				"The URL must begin with http:// or https:// and a host");
		return parse(server);
	}

	/** The path and query of a URL, as a request line takes them. */
	static String targetOf(URI url) {
		String path = StringUtils.hasLength(url.getRawPath()) ? url.getRawPath() : "/";
		return RequestTargets.encodeIllegal((url.getRawQuery() != null) ? path + "?" + url.getRawQuery() : path,
				StandardCharsets.UTF_8);
	}

	/** This URL under another host and port, such as the {@code host} option gives. */
	UpstreamUrl withAuthority(@Nullable String other) {
		if (other == null) {
			return this;
		}
		Assert.isTrue(!other.contains("/") && FORM.matcher("http://" + other).matches(),
				"Give a host name and perhaps a port, such as api.example.com. It takes no scheme, path or template");
		UpstreamUrl parsed = parse(this.scheme + "://" + other + this.basePath);
		return new UpstreamUrl(this.scheme, parsed.host, parsed.port, other, this.basePath);
	}

	String origin() {
		return this.scheme + "://" + this.authority;
	}

	@Override
	public String toString() {
		return origin() + this.basePath;
	}

}
