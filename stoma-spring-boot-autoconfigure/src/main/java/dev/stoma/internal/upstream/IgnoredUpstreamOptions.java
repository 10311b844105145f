package dev.stoma.internal.upstream;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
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
		Map<String, @Nullable Object> pool = options("balance", stated.balance, "hash-key", stated.hashKey,
				"health-check", stated.healthCheck);
		Map<String, @Nullable Object> http = options("preserve-host", stated.preserveHost, "rewrite-location",
				stated.rewriteLocation, "max-connections", stated.maxConnections, "max-idle-time", stated.maxIdleTime,
				"ssl-bundle", stated.sslBundle, "protocol", stated.protocol);
		http.putAll(options("host", stated.host, "tls-name", stated.tlsName, "proxy", stated.proxy, "max-life-time",
				stated.maxLifeTime));
		http.putAll(options("filters", (stated.filters == null || stated.filters.isEmpty()) ? null : stated.filters,
				"web-client", stated.webClient));
		http.putAll(pool);
		String url = Objects.requireNonNullElse(stated.url, "").trim().toLowerCase(Locale.ROOT);
		if (url.startsWith("lb:")) {
			report(pool,
					"Spring Cloud LoadBalancer picks and checks the instances of an lb:// upstream. Set this under spring.cloud.loadbalancer",
					reporter);
		}
		else if (stated.url != null) {
			report(pool, "With one address there is nothing to choose from. List a pool under 'urls', or remove this",
					reporter);
		}
		else if (stated.lambda != null) {
			report(http, "A Lambda upstream does not use this option. Remove it", reporter);
		}
		else if (stated.urls == null) {
			report(http, "An upstream that is called in process does not use this option. Remove it", reporter);
			report(options("connect-timeout", stated.connectTimeout, "response-timeout", stated.responseTimeout),
					"An upstream that is called in process has no time limit of its own. Use the timeout policy",
					reporter);
		}
		boolean plain = url.startsWith("http:") || (stated.urls != null && stated.urls.stream()
			.noneMatch((address) -> String.valueOf(address.url).trim().regionMatches(true, 0, "https:", 0, 6)));
		if (effective.webClient != null && (stated.url != null || stated.urls != null)) {
			report(options("connect-timeout", stated.connectTimeout, "max-connections", stated.maxConnections,
					"max-idle-time", stated.maxIdleTime, "max-life-time", stated.maxLifeTime, "ssl-bundle",
					stated.sslBundle, "tls-name", stated.tlsName, "protocol", stated.protocol, "proxy", stated.proxy),
					"The web-client makes the connections, so this has no effect. Set it on that client", reporter);
		}
		else if (plain) {
			report(options("ssl-bundle", stated.sslBundle, "tls-name", stated.tlsName),
					"The upstream is called without TLS. Write https://, or remove this", reporter);
		}
		reporter.doubtUnless(stated.host == null || !Boolean.TRUE.equals(stated.preserveHost), "host",
				"With preserve-host, the client's Host is sent. Remove one of the two; tls-name sets the name for TLS alone");
		if (effective.rewritePath != null && effective.rewritePath.replacement != null) {
			PathRegex.findMistakenVariable(effective.rewritePath.replacement)
				.ifPresent((mistake) -> reporter.doubtUnless(false, "rewrite-path.replacement", mistake));
		}
	}

	private static Map<String, @Nullable Object> options(@Nullable Object... namesAndValues) {
		Map<String, @Nullable Object> options = new LinkedHashMap<>();
		for (int i = 0; i < namesAndValues.length; i += 2) {
			options.put(String.valueOf(namesAndValues[i]), namesAndValues[i + 1]);
		}
		return options;
	}

	private static void report(Map<String, @Nullable Object> options, String problem, FaultReporter reporter) {
		options.forEach((name, value) -> reporter.doubtUnless(value == null, name, problem));
	}

}
