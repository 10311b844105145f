package dev.stoma.test;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.Gateway;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.internal.assembly.DefaultBeans;
import dev.stoma.internal.assembly.GatewayEnvironment;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.support.IpRanges;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.internal.web.StomaWebFilter;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.http.HttpStatus;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.web.server.WebFilter;

/**
 * A gateway for a test: the real router and chain, driven by {@link WebTestClient}. A
 * request with no route gets 404. A faulty configuration throws, with the start-up report
 * as its message.
 */
public final class TestGateway implements AutoCloseable {

	private static final Duration PATIENCE = Duration.ofSeconds(10);

	private final GatewayEngine engine;

	private final TestClock clock;

	private final TestUpstream upstream;

	private TestGateway(Builder builder) {
		this.clock = builder.clock;
		this.upstream = builder.upstream;
		this.engine = new GatewayEngine(new GatewayEnvironment(builder.beanFactory(), new DefaultResourceLoader(),
				this.clock, GatewayEnvironment.DEFAULT_MAX_BUFFERED, GatewayEnvironment.DEFAULT_BODY_TIMEOUT,
				GatewayEnvironment.DEFAULT_SEND_TIMEOUT), builder::model);
		this.engine.load();
	}

	/** A gateway that sends every path through these policies to {@link #upstream()}. */
	public static TestGateway of(Policy... policies) {
		return builder().policies(policies).build();
	}

	/** Starts a gateway with routes, beans or settings of its own. */
	public static Builder builder() {
		return new Builder();
	}

	/** A client at 127.0.0.1, for {@code http://localhost}. */
	public WebTestClient client() {
		return client("127.0.0.1");
	}

	/** A client at this IP address. */
	public WebTestClient client(String ip) {
		InetSocketAddress peer = new InetSocketAddress(
				Objects.requireNonNull(IpRanges.address(ip), "Give an IP address"), 50_000);
		WebFilter located = (exchange, chain) -> chain
			.filter(exchange.mutate().request(new ServerHttpRequestDecorator(exchange.getRequest()) {

				@Override
				public InetSocketAddress getRemoteAddress() {
					return peer;
				}

			}).build());
		return WebTestClient.bindToWebHandler((exchange) -> {
			exchange.getResponse().setStatusCode(HttpStatus.NOT_FOUND);
			return exchange.getResponse().setComplete();
		})
			.webFilter(located, filter())
			.configureClient()
			.codecs((codecs) -> codecs.defaultCodecs().maxInMemorySize(32 << 20))
			.responseTimeout(PATIENCE)
			.build();
	}

	/** The gateway as a filter, to put it in a server or behind other filters. */
	public WebFilter filter() {
		return new StomaWebFilter(this.engine, StomaWebFilter.DEFAULT_ORDER);
	}

	/** The upstream of every route that names no other. */
	public TestUpstream upstream() {
		return this.upstream;
	}

	/** The clock that policies and stores read. */
	public TestClock clock() {
		return this.clock;
	}

	/** The gateway. */
	public Gateway gateway() {
		return this.engine;
	}

	/** A bean that policies see, such as a store. */
	public <T> T bean(Class<T> type) {
		return this.engine.services().environment().beans().getBean(type);
	}

	/** Waits, up to ten seconds, for background and detached work to end. */
	public void awaitBackground() {
		this.engine.services().background().idle().block(PATIENCE);
	}

	@Override
	public void close() {
		this.engine.close();
	}

	/** Sets up a {@link TestGateway}. */
	public static final class Builder {

		private final List<Policy> policies = new ArrayList<>();

		private final List<Route> routes = new ArrayList<>();

		private final Map<String, Object> beans = new LinkedHashMap<>();

		private final TestUpstream upstream = new TestUpstream();

		private TestClock clock = new TestClock();

		private List<String> trustedProxies = List.of();

		private Builder() {
		}

		/** Adds policies to every route. */
		public Builder policies(Policy... policies) {
			this.policies.addAll(List.of(policies));
			return this;
		}

		/** Adds routes. Without any, one route {@code test} takes every path. */
		public Builder routes(Route... routes) {
			this.routes.addAll(List.of(routes));
			return this;
		}

		/** Adds a bean, which takes the place of a default one of its type. */
		public Builder bean(String name, Object bean) {
			this.beans.put(name, bean);
			return this;
		}

		/** Uses this clock, to share it with something else. */
		public Builder clock(TestClock clock) {
			this.clock = clock;
			return this;
		}

		/** Sets {@code stoma.trusted-proxies}. */
		public Builder trustedProxies(String... ranges) {
			this.trustedProxies = List.of(ranges);
			return this;
		}

		/** Checks the configuration and starts the gateway. */
		public TestGateway build() {
			return new TestGateway(this);
		}

		private DefaultListableBeanFactory beanFactory() {
			DefaultListableBeanFactory factory = new DefaultListableBeanFactory();
			this.beans.forEach(factory::registerSingleton);
			DefaultBeans.addMissing(factory, this.clock);
			return factory;
		}

		private GatewayModel model() {
			GatewayModel model = new GatewayModel();
			model.trustedProxies = this.trustedProxies;
			model.policies.addAll(this.policies);
			model.routes.addAll(this.routes.isEmpty() ? List.of(Route.path("/**").id("test")) : this.routes);
			model.routes.stream()
				.filter((route) -> route.getUpstream() == null)
				.forEach((route) -> route.to(this.upstream));
			return model;
		}

	}

}
