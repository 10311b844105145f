package dev.stoma.internal.proxy;

import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.Locale;

import dev.stoma.internal.support.http.IpRanges;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * The checked {@code proxy} option.
 *
 * @param address the unresolved address of an HTTP proxy; null for the JVM's settings
 * @param authorization the value for {@code Proxy-Authorization}
 * @param except lower-case names, {@code *.suffix} patterns and ranges to reach directly
 */
public record ProxySettings(@Nullable InetSocketAddress address, @Nullable String authorization, List<String> except) {

	/** The value for {@code Proxy-Authorization}. */
	public static String basic(String username, String password) {
		return "Basic "
				+ Base64.getEncoder().encodeToString((username + ":" + password).getBytes(StandardCharsets.UTF_8));
	}

	/**
	 * The proxy for an origin, or null for none. May block, to ask the operating system.
	 */
	@Nullable ForwardProxy select(Origin origin) {
		String host = origin.host().toLowerCase(Locale.ROOT).replaceFirst("\\.$", "");
		if (this.except.stream().anyMatch((entry) -> matches(entry, host))) {
			return null;
		}
		return (this.address != null) ? new ForwardProxy(this.address, this.authorization) : selectByJvm(origin);
	}

	private static boolean matches(String entry, String host) {
		if (entry.contains("/") || IpRanges.address(entry) != null) {
			return IpRanges.of(List.of(entry)).contains(IpRanges.address(host));
		}
		return entry.startsWith("*.") ? host.endsWith(entry.substring(1)) : host.equals(entry);
	}

	private @Nullable ForwardProxy selectByJvm(Origin origin) {
		ProxySelector selector = ProxySelector.getDefault();
		List<Proxy> proxies = (selector != null) ? selector.select(URI.create(origin.toString())) : List.of();
		if (proxies.isEmpty() || proxies.get(0).type() == Proxy.Type.DIRECT) {
			return null;
		}
		Assert.isTrue(proxies.get(0).type() == Proxy.Type.HTTP,
				() -> "The JVM's settings name a SOCKS proxy for " + origin + ", and only HTTP proxies are supported");
		String scheme = origin.tls() ? "https" : "http";
		String username = System.getProperty(scheme + ".proxyUser");
		return new ForwardProxy((InetSocketAddress) proxies.get(0).address(),
				(this.authorization != null || username == null) ? this.authorization
						: basic(username, System.getProperty(scheme + ".proxyPassword", "")));
	}

	/** Says nothing, as the settings hold a secret. */
	@Override
	public String toString() {
		return "ProxySettings";
	}

}
