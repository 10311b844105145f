package dev.stoma.internal.upstream;

import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.GatewayExchange;
import dev.stoma.internal.exchange.ConnectionSignIn;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.FailureLog;
import io.netty.util.NetUtil;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.LoadBalancerLifecycle;
import org.springframework.cloud.client.loadbalancer.LoadBalancerLifecycleValidator;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.client.loadbalancer.ResponseData;
import org.springframework.cloud.client.loadbalancer.reactive.ReactiveLoadBalancer;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;

/** The addresses of an {@code lb://} upstream, chosen by Spring Cloud LoadBalancer. */
final class DiscoveredTargets implements Targets, AutoCloseable {

	private static final int MAX_ATTEMPTS = 3;

	/** A balancer cannot be told to avoid an instance, so it is asked again. */
	private static final int MAX_ASKS = 8;

	private static final Duration TIMEOUT = Duration.ofSeconds(5);

	/** Holds the addresses that earlier attempts of an exchange were sent to. */
	private static final String TRIED = DiscoveredTargets.class.getName() + ".tried";

	private final UpstreamUrl service;

	private final LoadBalancerClientFactory factory;

	private final ReactiveLoadBalancer<ServiceInstance> balancer;

	private final List<LoadBalancerLifecycle<RequestDataContext, ResponseData, ServiceInstance>> lifecycles = new ArrayList<>();

	private final Function<UpstreamUrl, Target> create;

	private final Clock clock;

	private final FailureLog failures;

	private final AsyncCache<String, Target> known = Caffeine.newBuilder()
		.maximumSize(10_000)
		.expireAfterAccess(Duration.ofMinutes(10))
		.executor((task) -> Schedulers.boundedElastic().schedule(task))
		.<String, Target>evictionListener((address, target, cause) -> close(target))
		.buildAsync();

	@SuppressWarnings("unchecked")
	DiscoveredTargets(UpstreamUrl service, BeanFactory beans, Clock clock, Function<UpstreamUrl, Target> create) {
		LoadBalancerClientFactory factory = beans.getBeanProvider(LoadBalancerClientFactory.class).getIfAvailable();
		if (factory == null) {
			throw new IllegalArgumentException("lb:// needs Spring Cloud LoadBalancer, which is switched off");
		}
		this.service = service;
		this.factory = factory;
		// Starts the service's child context now, because that blocks.
		this.balancer = factory.getInstance(service.host());
		LoadBalancerLifecycleValidator
			.getSupportedLifecycleProcessors(factory.getInstances(service.host(), LoadBalancerLifecycle.class),
					RequestDataContext.class, ResponseData.class, ServiceInstance.class)
			.forEach(this.lifecycles::add);
		this.create = create;
		this.clock = clock;
		this.failures = new FailureLog(service.origin());
	}

	@Override
	public Mono<Choice> choose(GatewayExchange exchange, Set<Target> refused) {
		if (refused.size() >= MAX_ATTEMPTS) {
			return Mono.empty();
		}
		return Mono.defer(() -> {
			LoadBalancerCall call = new LoadBalancerCall(this.service.host(), exchange,
					this.factory.getProperties(this.service.host()), this.lifecycles);
			List<?> tried = (exchange.attribute(TRIED) instanceof List<?> list) ? list : List.of();
			Search search = new Search(call, refused, tried, ConnectionSignIn.current(Exchange.of(exchange)));
			return search.ask(MAX_ASKS)
				.timeout(TIMEOUT)
				.doOnError((error) -> this.failures.failed("choosing an instance", error))
				.onErrorComplete()
				.doOnCancel(call::discard)
				.then(Mono.fromSupplier(() -> {
					Choice best = search.best;
					if (best == null) {
						call.discard();
					}
					else {
						exchange.attribute(TRIED, Stream.concat(tried.stream(), Stream.of(best.target())).toList());
					}
					return best;
				}));
		});
	}

	private Mono<Target> target(ServiceInstance instance) {
		String address = (instance.isSecure() ? "https://" : "http://")
				+ NetUtil.toSocketAddressString(instance.getHost(), instance.getPort()) + this.service.basePath();
		return Mono.fromFuture(this.known.get(address, (key) -> this.create.apply(UpstreamUrl.parse(key))), true);
	}

	@Override
	public Collection<Target> all() {
		return this.known.synchronous().asMap().values();
	}

	private static void close(@Nullable Target target) {
		if (target != null) {
			target.pool.close();
		}
	}

	@Override
	public void close() {
		this.known.synchronous().asMap().values().forEach(DiscoveredTargets::close);
	}

	/**
	 * Asks until an instance has no drawback, and remembers the one that has the least.
	 */
	private final class Search {

		private final LoadBalancerCall call;

		private final Set<Target> refused;

		private final List<?> tried;

		private final @Nullable ConnectionSignIn signIn;

		private volatile @Nullable Choice best;

		private volatile int leastPenalty = Integer.MAX_VALUE;

		Search(LoadBalancerCall call, Set<Target> refused, List<?> tried, @Nullable ConnectionSignIn signIn) {
			this.call = call;
			this.refused = refused;
			this.tried = tried;
			this.signIn = signIn;
		}

		Mono<Void> ask(int times) {
			return Mono.defer(() -> Mono.from(DiscoveredTargets.this.balancer.choose(this.call.request())))
				.filter(Response::hasServer)
				.flatMap((instance) -> target(instance.getServer()).flatMap((target) -> {
					int penalty = penalty(target);
					if (penalty < this.leastPenalty) {
						this.leastPenalty = penalty;
						this.best = this.call.chose(instance, target);
					}
					if (penalty == 0 || times == 1) {
						return Mono.empty();
					}
					if (penalty > 1) {
						this.call.unstick();
					}
					return ask(times - 1);
				}));
		}

		/** The same order as a pool's: paused, then tried, then not signed in at. */
		private int penalty(Target target) {
			if (this.refused.contains(target)) {
				return Integer.MAX_VALUE;
			}
			return (target.isAvailable(DiscoveredTargets.this.clock.millis()) ? 0 : 4)
					+ (this.tried.contains(target) ? 2 : 0)
					+ ((this.signIn != null && !this.signIn.wasAt(target.pool.origin())) ? 1 : 0);
		}

	}

}
