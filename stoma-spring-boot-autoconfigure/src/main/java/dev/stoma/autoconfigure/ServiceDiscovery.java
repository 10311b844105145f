package dev.stoma.autoconfigure;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;

import dev.stoma.internal.assembly.DiscoveryOptions;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.reload.GatewayLoader;
import dev.stoma.internal.support.FailureLog;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import org.springframework.context.ApplicationContext;
import org.springframework.context.SmartLifecycle;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;

/**
 * Reads the list of services while {@code stoma.discovery} is set, and reloads the routes
 * when it changes. Only a list that was served becomes the base of other loads.
 */
final class ServiceDiscovery implements ModelCustomizer, SmartLifecycle {

	private static final Duration TIMEOUT = Duration.ofSeconds(10);

	private static final int MAX_SERVICES = 1000;

	/** A name must be safe as both a path segment and a host. */
	private static final Pattern NAME = Pattern.compile("[A-Za-z0-9]([\\w.-]{0,251}[A-Za-z0-9])?");

	private final ApplicationContext context;

	private final Disposable.Swap polling = Disposables.swap();

	private final FailureLog failures = new FailureLog("stoma.discovery");

	private volatile @Nullable DiscoveryOptions options;

	private volatile Map<String, String> served = Map.of();

	private volatile boolean running;

	ServiceDiscovery(ApplicationContext context) {
		this.context = context;
	}

	@Override
	public void customize(GatewayModel model) {
		model.discoveredServices = this.served;
		if (model.discovery != null) {
			boolean present = ClassUtils.isPresent(
					"org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory",
					getClass().getClassLoader());
			model.faults.reporter(null, null, model)
				.check(present && Registry.of(this.context) != null, "discovery",
						"This needs org.springframework.cloud:spring-cloud-starter-loadbalancer, and a ReactiveDiscoveryClient bean such as Eureka's, Consul's or Kubernetes' starter gives");
		}
		Runnable earlier = model.onServing;
		model.onServing = () -> {
			earlier.run();
			DiscoveryOptions before = this.options;
			this.options = model.discovery;
			this.served = model.discoveredServices;
			if (this.running && !OptionFields.same(before, model.discovery)) {
				schedule(Duration.ZERO);
			}
		};
	}

	/**
	 * The first reading holds up the start, so that the first request finds its route.
	 */
	@Override
	public void start() {
		poll();
		this.running = true;
		DiscoveryOptions current = this.options;
		if (current != null) {
			schedule(current.interval);
		}
	}

	private void schedule(Duration delay) {
		DiscoveryOptions current = this.options;
		// Disposing of a task would interrupt it, perhaps amid the load that called this.
		this.polling.update((current == null) ? Disposables.disposed()
				: Flux.interval(delay, current.interval)
					.onBackpressureDrop()
					.concatMap((tick) -> Mono.create((done) -> Schedulers.boundedElastic().schedule(() -> {
						poll();
						done.success();
					})), 0)
					.subscribe());
	}

	private synchronized void poll() {
		DiscoveryOptions current = this.options;
		if (current == null) {
			return;
		}
		try {
			Map<String, String> found = read(current);
			if (!found.equals(this.served)) {
				this.context.getBean(GatewayLoader.class).rebuild((model) -> model.discoveredServices = found);
			}
		}
		catch (RuntimeException ex) {
			this.failures.failed("reading the list of services", ex);
		}
	}

	private Map<String, String> read(DiscoveryOptions current) {
		String own = this.context.getEnvironment().getProperty("spring.application.name", "");
		List<String> names = Registry.services(this.context)
			// A route to the gateway itself would be a way round its other routes'
			// guards.
			.filter((name) -> NAME.matcher(name).matches() && !name.equalsIgnoreCase(own)
					&& current.includes(name.toLowerCase(Locale.ROOT)))
			.take(MAX_SERVICES + 1L)
			.collectSortedList()
			.blockOptional(TIMEOUT)
			.orElseThrow();
		Assert.state(names.size() <= MAX_SERVICES,
				"More than " + MAX_SERVICES + " services match stoma.discovery.services");
		Map<String, String> found = new TreeMap<>();
		names.forEach((name) -> found.put(name.toLowerCase(Locale.ROOT), name));
		return found;
	}

	@Override
	public void stop() {
		this.running = false;
		this.polling.update(Disposables.disposed());
	}

	@Override
	public boolean isRunning() {
		return this.running;
	}

	/** After the discovery clients (0), and before Boot's web server. */
	@Override
	public int getPhase() {
		return DEFAULT_PHASE - 3072;
	}

	/** Loaded only if Spring Cloud is present. */
	private static final class Registry {

		private Registry() {
		}

		static @Nullable Object of(ApplicationContext context) {
			return context.getBeanProvider(ReactiveDiscoveryClient.class).getIfAvailable();
		}

		static Flux<String> services(ApplicationContext context) {
			return context.getBean(ReactiveDiscoveryClient.class).getServices();
		}

	}

}
