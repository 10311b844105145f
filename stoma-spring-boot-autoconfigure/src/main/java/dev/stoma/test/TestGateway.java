package dev.stoma.test;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.Gateway;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.internal.assembly.DefaultBeans;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.config.GatewayConfig;
import dev.stoma.internal.config.YamlText;
import dev.stoma.internal.management.StandaloneManagement;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.internal.web.StomaWebFilter;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.core.io.Resource;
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

	private static final Duration TIMEOUT = Duration.ofSeconds(10);

	private final GatewayEngine engine;

	private final ManagedGateway managed;

	private final TestClock clock;

	private final TestUpstream upstream;

	private final Builder builder;

	private final DefaultListableBeanFactory beans;

	private volatile GatewayConfig config;

	private TestGateway(Builder builder) {
		this.clock = builder.clock;
		this.upstream = builder.upstream;
		this.builder = builder;
		List<PropertySource<?>> sources = YamlText.read(builder.yaml, builder.properties);
		this.beans = builder.beanFactory(sources);
		GatewayConfig config = new GatewayConfig(sources);
		this.config = config;
		this.engine = new GatewayEngine(
				config.settings().environment(this.beans, new DefaultResourceLoader(), this.clock),
				() -> model(this.config));
		this.managed = StandaloneManagement.install(this.engine, this.beans);
		try {
			this.engine.load();
		}
		catch (RuntimeException ex) {
			close();
			throw ex;
		}
	}

	private GatewayModel model(GatewayConfig config) {
		GatewayModel model = config.model(this.beans);
		if (!this.builder.trustedProxies.isEmpty()) {
			model.trustedProxies = this.builder.trustedProxies;
		}
		model.policies.addAll(this.builder.policies);
		model.routes.addAll(this.builder.routes);
		if (model.routes.isEmpty()) {
			model.routes.add(Route.path("/**").id("test"));
		}
		model.routes.stream()
			.filter((route) -> route.getUpstream() == null)
			.forEach((route) -> route.to(this.upstream));
		this.builder.namedUpstreams.forEach(model.upstreams::put);
		model.onServing = () -> this.config = config;
		model.singleListener = true;
		model.managed.again = () -> model(config);
		this.managed.attachTo(model);
		return model;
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

			}).response(new CollectedResponse(exchange.getResponse())).build());
		return WebTestClient.bindToWebHandler((exchange) -> {
			exchange.getResponse().setStatusCode(HttpStatus.NOT_FOUND);
			return exchange.getResponse().setComplete();
		})
			.webFilter(located, filter())
			.configureClient()
			.codecs((codecs) -> codecs.defaultCodecs().maxInMemorySize(32 << 20))
			.responseTimeout(TIMEOUT)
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

	/**
	 * Replaces the YAML, as a live reload does. If it is faulty, this throws and the old
	 * routes stay.
	 */
	public void reload(String yaml) {
		this.engine.loadFiles(() -> model(
				new GatewayConfig(YamlText.read(List.of(new YamlText("test.yml", yaml)), this.builder.properties))));
	}

	/** Waits, up to ten seconds, for background and detached work to end. */
	public void awaitBackground() {
		this.engine.services().background().idle().block(TIMEOUT);
	}

	@Override
	public void close() {
		this.managed.close();
		this.engine.close();
	}

	/** Sets up a {@link TestGateway}. */
	public static final class Builder {

		private final List<Policy> policies = new ArrayList<>();

		private final List<Route> routes = new ArrayList<>();

		private final Map<String, Object> beans = new LinkedHashMap<>();

		private final TestUpstream upstream = new TestUpstream();

		private final List<YamlText> yaml = new ArrayList<>();

		private final Map<String, Object> properties = new LinkedHashMap<>();

		private final Map<String, Upstream> namedUpstreams = new LinkedHashMap<>();

		private TestClock clock = new TestClock();

		private List<String> trustedProxies = List.of();

		private Builder() {
		}

		/**
		 * Adds a YAML document with a {@code stoma} section. A later one overrides an
		 * earlier one, as a profile does.
		 */
		public Builder yaml(String yaml) {
			this.yaml
				.add(new YamlText(this.yaml.isEmpty() ? "test.yml" : "test-" + (this.yaml.size() + 1) + ".yml", yaml));
			return this;
		}

		/** Adds a YAML file in UTF-8, such as the application's own. */
		public Builder yaml(Resource file) {
			try {
				String text = file.getContentAsString(StandardCharsets.UTF_8);
				String name = file.getFilename();
				if (name == null) {
					return yaml(text);
				}
				this.yaml.add(new YamlText(name, text));
				return this;
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}

		/**
		 * Sets the value of a placeholder, or overrides a {@code stoma.*} key. The real
		 * environment is not read.
		 */
		public Builder property(String name, Object value) {
			this.properties.put(name, value);
			return this;
		}

		/** Adds or replaces an entry of {@code stoma.upstreams}. */
		public Builder upstream(String name, Upstream upstream) {
			this.namedUpstreams.put(name, upstream);
			return this;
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

		/**
		 * Adds a bean: a policy, a factory, a route, or something that an option names.
		 * It takes the place of a default one of its type.
		 */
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

		private DefaultListableBeanFactory beanFactory(List<PropertySource<?>> sources) {
			DefaultListableBeanFactory factory = new DefaultListableBeanFactory();
			this.beans.forEach(factory::registerSingleton);
			DefaultBeans.addMissing(factory, this.clock, sources);
			return factory;
		}

	}

}
