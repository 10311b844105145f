package dev.stoma.internal.upstream;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;

import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.proxy.ProxySettings;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Checks the {@code proxy} option. No message quotes the URL, which may hold a password.
 */
final class ProxyOptionChecks {

	private static final Pattern NAME = Pattern.compile("(\\*\\.)?[\\w~-]+(\\.[\\w~-]+)*");

	private ProxyOptionChecks() {
	}

	/** The settings, or null for no proxy. */
	static @Nullable ProxySettings check(UpstreamOptions.@Nullable HttpProxy proxy, FaultReporter reporter) {
		if (proxy == null) {
			return null;
		}
		String url = Objects.requireNonNullElse(proxy.url, "").trim();
		if (url.equalsIgnoreCase("none")) {
			reporter.doubtUnless(proxy.username == null && proxy.password == null && proxy.except.isEmpty(), "proxy",
					"With 'none', the other options have no effect. Remove them");
			return null;
		}
		reporter.check((proxy.username == null) == (proxy.password == null), "proxy.username",
				"'username' and 'password' go together");
		reporter.check(proxy.username == null || !proxy.username.contains(":"), "proxy.username",
				"Basic credentials cannot have a colon in the name");
		List<String> except = proxy.except.stream()
			.map((entry) -> entry.trim().toLowerCase(Locale.ROOT).replaceFirst("^\\.", "*."))
			.toList();
		except.stream()
			.filter((entry) -> !NAME.matcher(entry).matches() && !isRange(entry))
			.forEach((entry) -> reporter.reject("proxy.except",
					"'" + entry + "' is not a host name, a pattern such as *.example.com, an address or a CIDR range"));
		return new ProxySettings(url.equalsIgnoreCase("system") ? null : reporter.attempt("proxy", () -> address(url)),
				(proxy.username != null && proxy.password != null) ? ProxySettings.basic(proxy.username, proxy.password)
						: null,
				except);
	}

	private static InetSocketAddress address(String url) {
		Assert.isTrue(!url.contains("@"),
				"Leave credentials out of the URL, and give them as 'username' and 'password'");
		Assert.isTrue(url.matches("(?i)http://(\\[[0-9a-f:.]+]|[\\w.-]+)(:\\d{1,5})?/?"),
				"Give the proxy as http://host:port, or write 'system' or 'none'. An http:// proxy carries https too; SOCKS and TLS to the proxy are not supported");
		UpstreamUrl parsed = UpstreamUrl.parse(url);
		return InetSocketAddress.createUnresolved(parsed.host(), parsed.port());
	}

	private static boolean isRange(String entry) {
		try {
			return !IpRanges.of(List.of(entry)).isEmpty();
		}
		catch (IllegalArgumentException ex) {
			return false;
		}
	}

}
