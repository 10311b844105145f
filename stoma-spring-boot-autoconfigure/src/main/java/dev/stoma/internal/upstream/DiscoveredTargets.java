package dev.stoma.internal.upstream;

import java.time.Duration;
import java.util.Set;
import java.util.function.Function;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.GatewayExchange;
import io.netty.util.NetUtil;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.DefaultRequest;
import org.springframework.cloud.client.loadbalancer.DefaultRequestContext;
import org.springframework.cloud.client.loadbalancer.reactive.ReactiveLoadBalancer;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;

/**
 * The addresses of an {@code lb://} upstream, chosen by Spring Cloud LoadBalancer.
 */
final class DiscoveredTargets implements Targets, AutoCloseable {

	private static final int MAX_ATTEMPTS = 3;

	private final UpstreamUrl service;

	private final ReactiveLoadBalancer<ServiceInstance> balancer;

	private final Function<UpstreamUrl, Target> create;

	private final AsyncCache<String, Target> known = Caffeine.newBuilder()
		.maximumSize(10_000)
		.expireAfterAccess(Duration.ofMinutes(10))
		.executor((task) -> Schedulers.boundedElastic().schedule(task))
		.<String, Target>evictionListener((address, target, cause) -> close(target))
		.buildAsync();

	DiscoveredTargets(UpstreamUrl service, BeanFactory beans, Function<UpstreamUrl, Target> create) {
		LoadBalancerClientFactory factory = beans.getBeanProvider(LoadBalancerClientFactory.class).getIfAvailable();
		if (factory == null) {
			throw new IllegalArgumentException("lb:// needs Spring Cloud LoadBalancer, which is switched off");
		}
		this.service = service;
		// Starts the service's child context now, because that blocks.
		this.balancer = factory.getInstance(service.host());
		this.create = create;
	}

	@Override
	public Mono<Target> choose(GatewayExchange exchange, Set<Target> refused) {
		if (refused.size() >= MAX_ATTEMPTS) {
			return Mono.empty();
		}
		return Mono.defer(() -> Mono.from(this.balancer.choose(new DefaultRequest<>(new DefaultRequestContext()))))
			.timeout(Duration.ofSeconds(5), Mono.empty())
			.mapNotNull((choice) -> choice.hasServer() ? choice.getServer() : null)
			.flatMap(this::target)
			.filter((target) -> !refused.contains(target))
			.repeat(refused.isEmpty() ? 0 : MAX_ATTEMPTS - 1)
			.next();
	}

	private Mono<Target> target(ServiceInstance instance) {
		String address = (instance.isSecure() ? "https://" : "http://")
				+ NetUtil.toSocketAddressString(instance.getHost(), instance.getPort()) + this.service.basePath();
		return Mono.fromFuture(this.known.get(address, (key) -> this.create.apply(UpstreamUrl.parse(key))), true);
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

}
