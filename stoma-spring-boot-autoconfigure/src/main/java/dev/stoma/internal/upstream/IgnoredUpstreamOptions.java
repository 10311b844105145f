package dev.stoma.internal.upstream;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.http.PathRegex;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;

/**
 * Reports the options that an upstream states and its kind has no use for. Those of
 * {@code stoma.upstream-defaults} are for whichever upstreams can use them.
 */
final class IgnoredUpstreamOptions {

	private IgnoredUpstreamOptions() {
	}

	static void report(UpstreamOptions stated, UpstreamOptions effective, FaultReporter reporter) {

		String url = Objects.requireNonNullElse(stated.url, "").trim().toLowerCase(Locale.ROOT);
		if (url.startsWith("lb:")) {
			report(ofPools(stated),
					"Spring Cloud LoadBalancer picks and checks the instances of an lb:// upstream. Set this under spring.cloud.loadbalancer",
					reporter);
		}
		else if (stated.url != null) {
			report(ofPools(stated),
					"With one address there is nothing to choose from. List a pool under 'urls', or remove this",
					reporter);
		}
		else if (stated.lambda != null) {
			report(ofHttp(stated), "A Lambda upstream does not use this option. Remove it", reporter);
		}
		else if (stated.urls == null) {
			report(ofHttp(stated), "An upstream that is called in process does not use this option. Remove it",
					reporter);
			report(options("connect-timeout", stated.connectTimeout, "response-timeout", stated.responseTimeout),
					"An upstream that is called in process has no time limit of its own. Use the timeout policy",
					reporter);
		}
		boolean filtered = effective.webClient != null || (effective.filters != null && !effective.filters.isEmpty());
		reporter.doubtUnless(!filtered || !Boolean.TRUE.equals(stated.interimResponses), "interim-responses",
				"Interim responses would go round the filters, so none is passed on. Remove this");
		if (effective.webClient == null && (stated.url != null || stated.urls != null)) {
			boolean http2 = effective.protocol != null && effective.protocol != UpstreamOptions.Protocol.HTTP1;
			reporter.doubtUnless(http2 || stated.pingInterval == null, "ping-interval",
					"Only HTTP/2 has pings. Set protocol to h2 or h2c, or remove this");
			reporter.doubtUnless(!http2 || stated.upgrades == null || stated.upgrades.isEmpty(), "upgrades",
					"HTTP/2 cannot switch protocols. Set protocol to http1, or remove this");
		}
		reporter.doubtUnless(
				stated.urls == null || stated.ejectFor == null
						|| (effective.ejectAfter != null && effective.ejectAfter > 0),
				"eject-for", "No address is ejected. Set eject-after, or remove this");
		boolean plain = url.startsWith("http:") || (stated.urls != null && stated.urls.stream()
			.noneMatch((address) -> String.valueOf(address.url).trim().regionMatches(true, 0, "https:", 0, 6)));
		if (effective.webClient != null && (stated.url != null || stated.urls != null)) {
			report(options("connect-timeout", stated.connectTimeout, "max-connections", stated.maxConnections,
					"max-idle-time", stated.maxIdleTime, "max-life-time", stated.maxLifeTime, "ssl-bundle",
					stated.sslBundle, "tls-name", stated.tlsName, "protocol", stated.protocol, "proxy", stated.proxy,
					"ping-interval", stated.pingInterval, "upgrades", stated.upgrades),
					"The web-client makes the connections, so this has no effect. Set it on that client", reporter);
		}
		else if (plain) {
			report(options("ssl-bundle", stated.sslBundle, "tls-name", stated.tlsName),
					"The upstream is called without TLS. Write https://, or remove this", reporter);
		}
		reporter.doubtUnless(stated.host == null || !Boolean.TRUE.equals(stated.preserveHost), "host",
				"With preserve-host, the client's Host is sent. Remove one of the two; tls-name sets the name for TLS alone");
		reporter.doubtUnless(
				!Boolean.TRUE.equals(stated.followRedirects) || !Boolean.FALSE.equals(effective.rewriteLocation),
				"follow-redirects",
				"A redirect is followed by its public address, which rewrite-location works out. Remove one of the two");
		if (effective.rewritePath != null) {
			effective.rewritePath.steps()
				.stream()
				.flatMap((step) -> PathRegex.findMistakenVariable(Objects.toString(step.replacement, "")).stream())
				.forEach((mistake) -> reporter.doubtUnless(false, "rewrite-path.replacement", mistake));
		}
	}

	private static List<String> ofPools(UpstreamOptions stated) {
		return options("balance", stated.balance, "hash-key", stated.hashKey, "health-check", stated.healthCheck,
				"eject-after", stated.ejectAfter, "eject-for", stated.ejectFor, "sticky-cookie", stated.stickyCookie);
	}

	private static List<String> ofHttp(UpstreamOptions stated) {
		List<String> http = options("preserve-host", stated.preserveHost, "rewrite-location", stated.rewriteLocation,
				"max-connections", stated.maxConnections, "max-idle-time", stated.maxIdleTime, "ssl-bundle",
				stated.sslBundle, "protocol", stated.protocol, "host", stated.host, "tls-name", stated.tlsName, "proxy",
				stated.proxy, "max-life-time", stated.maxLifeTime, "filters",
				(stated.filters == null || stated.filters.isEmpty()) ? null : stated.filters, "web-client",
				stated.webClient, "rewrite-cookies", stated.rewriteCookies, "interim-responses",
				stated.interimResponses, "upgrades", stated.upgrades, "ping-interval", stated.pingInterval);
		http.addAll(ofPools(stated));
		return http;
	}

	/** The names of those that have a value. */
	private static List<String> options(@Nullable Object... namesAndValues) {
		List<String> options = new ArrayList<>();
		for (int i = 0; i < namesAndValues.length; i += 2) {
			if (namesAndValues[i + 1] != null) {
				options.add(String.valueOf(namesAndValues[i]));
			}
		}
		return options;
	}

	private static void report(List<String> options, String problem, FaultReporter reporter) {
		options.forEach((name) -> reporter.doubtUnless(false, name, problem));
	}

}
