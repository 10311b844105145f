package dev.stoma.internal.upstream;

import java.time.Duration;
import java.util.List;
import java.util.Objects;

import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.proxy.Origin;
import dev.stoma.internal.proxy.ProxySettings;
import dev.stoma.internal.proxy.TlsSettings;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.support.options.SideCallOptions;
import dev.stoma.internal.support.options.Suggestions;
import dev.stoma.internal.support.options.UpstreamOptions;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.ssl.SslBundles;

/**
 * The checked options that say how to connect, whatever the address.
 *
 * @param http2 whether to speak HTTP/2
 * @param tls how to use TLS
 * @param proxy the proxy to connect through, if any
 * @param connectTimeout the wait for a connection
 * @param maxConnections the most connections to each address
 * @param maxIdleTime how long an unused connection is kept
 * @param maxLifeTime the age at which a connection is retired; null for the default
 * @param pingInterval the silence after which HTTP/2 sends a PING; null for the default
 */
public record ConnectionOptions(boolean http2, TlsSettings tls, @Nullable ProxySettings proxy, Duration connectTimeout,
		int maxConnections, Duration maxIdleTime, @Nullable Duration maxLifeTime, @Nullable Duration pingInterval) {

	/** Checks the options of an upstream. After a fault the result must not be used. */
	static ConnectionOptions of(UpstreamOptions options, FaultReporter reporter, BeanFactory beans) {
		OptionChecks.positive(reporter::check, "max-idle-time", options.maxIdleTime);
		OptionChecks.positive(reporter::check, "max-life-time", options.maxLifeTime);
		if (!Duration.ZERO.equals(options.pingInterval)) {
			OptionChecks.positive(reporter::check, "ping-interval", options.pingInterval);
		}
		reporter.check(options.maxConnections == null || options.maxConnections > 0, "max-connections",
				"Must be at least 1");
		String bundle = options.sslBundle;
		SslBundles bundles = (bundle != null) ? beans.getBeanProvider(SslBundles.class).getIfAvailable() : null;
		List<String> known = (bundles != null) ? bundles.getBundleNames() : List.of();
		if (bundle != null && !known.contains(bundle)) {
			reporter.reject("ssl-bundle", "There is no bundle '" + bundle + "' under spring.ssl.bundle. "
					+ Suggestions.remedy(bundle, known));
		}
		String name = options.tlsName;
		reporter.check(name == null || name.matches("[\\w~-]+(\\.[\\w~-]+)*\\.?") || IpRanges.address(name) != null,
				"tls-name",
				"Give the name in the server's certificate, such as api.example.com, with no scheme or port");
		return new ConnectionOptions(options.protocol != null && options.protocol != UpstreamOptions.Protocol.HTTP1,
				new TlsSettings(bundles, bundle, false, name), ProxyOptionChecks.check(options.proxy, reporter),
				HttpUpstreams.connectTimeout(options),
				Objects.requireNonNullElse(options.maxConnections, UpstreamOptions.DEFAULT_MAX_CONNECTIONS),
				Objects.requireNonNullElse(options.maxIdleTime, UpstreamOptions.DEFAULT_MAX_IDLE_TIME),
				options.maxLifeTime, options.pingInterval);
	}

	/**
	 * Checks {@code stoma.side-calls}. It takes no limits from the upstreams' defaults:
	 * those suit servers nearby, and a provider may be far away.
	 */
	public static ConnectionOptions ofSideCalls(SideCallOptions stated, UpstreamOptions defaults,
			FaultReporter reporter, BeanFactory beans) {
		UpstreamOptions own = new UpstreamOptions();
		own.sslBundle = stated.sslBundle;
		own.proxy = stated.proxy;
		own.connectTimeout = stated.connectTimeout;
		own.maxConnections = stated.maxConnections;
		own.maxIdleTime = stated.maxIdleTime;
		own.maxLifeTime = stated.maxLifeTime;
		FaultReporter here = reporter.within("side-calls", stated);
		OptionChecks.positive(here::check, "connect-timeout", own.connectTimeout);
		ConnectionOptions first = of(own, here, beans);
		// A faulty bundle among the defaults is reported by the upstreams that use it.
		TlsSettings tls = (own.sslBundle != null) ? first.tls : inheritedTls(defaults, beans);
		return new ConnectionOptions(false, new TlsSettings(tls.bundles(), tls.bundle(), true, null),
				(own.proxy != null) ? first.proxy
						: ProxyOptionChecks.check(defaults.proxy, reporter.within("upstream-defaults", defaults)),
				first.connectTimeout, first.maxConnections, first.maxIdleTime, first.maxLifeTime, null);
	}

	private static TlsSettings inheritedTls(UpstreamOptions defaults, BeanFactory beans) {
		SslBundles bundles = beans.getBeanProvider(SslBundles.class).getIfAvailable();
		boolean known = bundles != null && defaults.sslBundle != null
				&& bundles.getBundleNames().contains(defaults.sslBundle);
		return new TlsSettings(bundles, known ? defaults.sslBundle : null, true, null);
	}

	/** These options, with another name for SNI and the certificate. */
	ConnectionOptions withTlsName(@Nullable String name) {
		return new ConnectionOptions(this.http2,
				new TlsSettings(this.tls.bundles(), this.tls.bundle(), this.tls.alsoJvmTrust(), name), this.proxy,
				this.connectTimeout, this.maxConnections, this.maxIdleTime, this.maxLifeTime, this.pingInterval);
	}

	Origin origin(UpstreamUrl url) {
		return new Origin(url.host(), url.port(), url.scheme().equals("https"), this.http2, this.tls, this.proxy,
				this.connectTimeout, this.maxConnections, this.maxIdleTime, this.maxLifeTime, this.pingInterval);
	}

}
