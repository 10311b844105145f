package dev.stoma.internal.upstream;

import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

import dev.stoma.Template;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.lifecycle.RouteTableResources;
import dev.stoma.internal.proxy.ConnectionPool;
import dev.stoma.internal.proxy.Origin;
import dev.stoma.internal.support.DryRun;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.http.Upgrades;
import dev.stoma.internal.support.options.UpstreamOptions;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * Checks the options of a {@code url} or {@code urls} upstream, and builds it.
 */
final class HttpUpstreams {

	private final UpstreamOptions options;

	private final FaultReporter reporter;

	private final BeanFactory beans;

	private final RouteTableResources resources;

	private final Clock clock;

	HttpUpstreams(UpstreamOptions options, FaultReporter reporter, BeanFactory beans, RouteTableResources resources,
			Clock clock) {
		this.options = options;
		this.reporter = reporter;
		this.beans = beans;
		this.resources = resources;
		this.clock = clock;
	}

	static Duration connectTimeout(UpstreamOptions options) {
		return Objects.requireNonNullElse(options.connectTimeout, UpstreamOptions.DEFAULT_CONNECT_TIMEOUT);
	}

	static Duration responseTimeout(UpstreamOptions options) {
		return Objects.requireNonNullElse(options.responseTimeout, UpstreamOptions.DEFAULT_RESPONSE_TIMEOUT);
	}

	AssembledUpstream build(RequestRewrite rewrite, String poolOwner) {
		int faultsBefore = this.reporter.faults().count();
		Map<UpstreamUrl, Integer> weights = addresses();
		List<UpstreamUrl> urls = List.copyOf(weights.keySet());
		checkLimits();
		checkUpgrades();
		Ejection.check(this.options, this.reporter);
		StickyCookie.check(this.options, this.reporter);
		Template hashKey = hashKey();
		ConnectionOptions connection = ConnectionOptions.of(this.options, this.reporter, this.beans);
		Function<UpstreamUrl, Origin> origins = origins(urls, connection);
		if (this.reporter.faults().count() > faultsBefore) {
			return UpstreamAssembler.none();
		}
		UpstreamFilters filters = filters(connection);
		if (urls.get(0).scheme().equals("lb")) {
			return new HttpUpstream(urls, null, discovered(urls.get(0), origins), rewrite, filters, this.options,
					this.clock);
		}
		List<Target> targets = new ArrayList<>();
		weights.forEach((url, weight) -> {
			Origin origin = origins.apply(url);
			targets.add(new Target(url, this.options.host, weight,
					this.resources.keep(List.of(origin, poolOwner), () -> ConnectionPool.of(origin))));
		});
		UpstreamOptions.HealthCheck check = this.options.healthCheck;
		// With one address there is nowhere else to go, whatever a check finds.
		if (check != null && check.path != null && targets.size() > 1 && !DryRun.isActive()) {
			String path = RequestTargets.encodeIllegal(check.path, StandardCharsets.UTF_8);
			this.resources.keep(new Object(), () -> new HealthChecks(targets, check, path, this.options.webClient));
		}
		Balancer balancer = new Balancer(targets,
				Objects.requireNonNullElse(this.options.balance, UpstreamOptions.DEFAULT_BALANCE), hashKey, this.clock,
				Ejection.of(this.options, targets, this.clock), StickyCookie.of(this.options, targets));
		return new HttpUpstream(urls, (targets.size() == 1) ? targets.get(0) : null, balancer, rewrite, filters,
				this.options, this.clock);
	}

	private Map<UpstreamUrl, Integer> addresses() {
		Map<UpstreamUrl, Integer> weights = new LinkedHashMap<>();
		String single = this.options.url;
		if (single != null) {
			this.reporter.attempt("url", () -> weights.put(UpstreamUrl.parse(single), 1));
			return weights;
		}
		List<UpstreamOptions.Address> pool = Objects.requireNonNullElse(this.options.urls, List.of());
		for (int i = 0; i < pool.size(); i++) {
			UpstreamOptions.Address address = pool.get(i);
			String option = "urls[" + i + "]";
			UpstreamUrl url = this.reporter.attempt(option,
					() -> UpstreamUrl.parse(Objects.requireNonNullElse(address.url, "")));
			this.reporter.check(address.weight >= 0, option + ".weight", "Must be 0 (no traffic) or more");
			if (url != null && address.weight > 0) {
				this.reporter.check(!url.scheme().equals("lb"), option, "lb:// is a pool of its own: give it as 'url'");
				weights.merge(url, address.weight, Integer::sum);
			}
		}
		this.reporter.check(pool.stream().anyMatch((address) -> address.weight != 0), "urls",
				"Give at least one address with a weight above 0");
		return weights;
	}

	private @Nullable UpstreamFilters filters(ConnectionOptions connection) {
		List<ExchangeFilterFunction> filters = Objects.requireNonNullElse(this.options.filters, List.of());
		WebClient application = this.options.webClient;
		return (filters.isEmpty() && application == null) ? null
				: this.resources.keep(new Object(), () -> new UpstreamFilters(filters, application, connection));
	}

	private void checkLimits() {

		UpstreamOptions.HealthCheck check = this.options.healthCheck;
		if (check != null) {
			this.reporter.check(check.path != null && check.path.startsWith("/"), "health-check.path",
					"Give a path, such as /health");
			OptionChecks.positive(this.reporter::check, "health-check.interval", check.interval);
			OptionChecks.positive(this.reporter::check, "health-check.timeout", check.timeout);
			this.reporter.check(check.healthyAfter > 0, "health-check.healthy-after", "Must be at least 1");
			this.reporter.check(check.unhealthyAfter > 0, "health-check.unhealthy-after", "Must be at least 1");
		}
	}

	private void checkUpgrades() {
		for (String protocol : Objects.requireNonNullElse(this.options.upgrades, List.<String>of())) {
			this.reporter.check(Upgrades.isWellFormed(protocol), "upgrades",
					"'" + protocol + "' is not a protocol. Give its name in the Upgrade header, such as SPDY/3.1");
			this.reporter.check(!Upgrades.carriesHttp(protocol), "upgrades", "'" + protocol
					+ "' would let a client send requests past every policy. For HTTP/2, set server.http2.enabled and the upstream's protocol");
		}
	}

	private @Nullable Template hashKey() {
		String text = this.options.hashKey;
		boolean hashing = this.options.balance == UpstreamOptions.Balance.HASH;
		this.reporter.check(hashing == (text != null), "hash-key", "'balance: hash' and 'hash-key' go together");
		return (text != null) ? this.reporter.attempt("hash-key", () -> Template.of(text)) : null;
	}

	private Function<UpstreamUrl, Origin> origins(List<UpstreamUrl> urls, ConnectionOptions connection) {
		UpstreamOptions stated = this.options;
		UpstreamOptions.Protocol protocol = Objects.requireNonNullElse(stated.protocol,
				UpstreamOptions.DEFAULT_PROTOCOL);
		for (UpstreamUrl url : urls) {
			this.reporter.check(protocol != UpstreamOptions.Protocol.H2 || !url.scheme().equals("http"), "protocol",
					"h2 needs an https URL; without TLS, use h2c");
			this.reporter.check(protocol != UpstreamOptions.Protocol.H2C || !url.scheme().equals("https"), "protocol",
					"h2c needs an http URL; with TLS, use h2");
		}

		String host = (stated.host == null) ? null : this.reporter.attempt("host",
				() -> UpstreamUrl.parse("http://any").withAuthority(stated.host).host());
		// A certificate rarely lists an address.
		return (url) -> ((stated.tlsName == null && IpRanges.address(url.host()) != null) ? connection.withTlsName(host)
				: connection)
			.origin(url);
	}

	private Targets discovered(UpstreamUrl service, Function<UpstreamUrl, Origin> origins) {
		Assert.isTrue(
				ClassUtils.isPresent("org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory",
						getClass().getClassLoader()),
				"lb:// needs the dependency org.springframework.cloud:spring-cloud-starter-loadbalancer");
		return this.resources.keep(new Object(), () -> new DiscoveredTargets(service, this.beans, this.clock,
				(url) -> new Target(url, this.options.host, 1, ConnectionPool.of(origins.apply(url)))));
	}

}
