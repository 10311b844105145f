package dev.stoma.internal.policy.bulkhead;

import java.time.Clock;
import java.time.Duration;
import java.util.function.Function;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.RouteContext;
import dev.stoma.internal.policy.resilience.InstanceKeys;
import dev.stoma.internal.policy.resilience.InstanceRegistry;
import dev.stoma.internal.policy.resilience.KeyedInstances;
import dev.stoma.internal.policy.resilience.PerRoutePolicy;
import dev.stoma.internal.support.Leases;
import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.bulkhead.BulkheadConfig;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import org.jspecify.annotations.Nullable;

/** The checked options of {@code bulkhead}, and its Resilience4j setup. */
public record BulkheadSettings(@Nullable String instance, int maxConcurrentCalls, InstanceKeys keys, int statusCode,
		Duration retryAfter) {

	/**
	 * Builds the handler on the named Resilience4j instance, or on one for each route.
	 */
	public Policy assemble(PolicyContext context) {

		String seconds = Long.toString((this.retryAfter.toMillis() + 999) / 1000);
		return new PerRoutePolicy<KeyedInstances<Bulkhead>>(bulkheads(context),
				(bulkheads, route) -> new BulkheadHandler(bulkheads, this.keys, this.statusCode, seconds));
	}

	private Function<RouteContext, Leases.Lease<KeyedInstances<Bulkhead>>> bulkheads(PolicyContext context) {
		BulkheadRegistry registry = context.bean(BulkheadRegistry.class);
		InstanceRegistry<Bulkhead, BulkheadConfig> instances = new InstanceRegistry<>(context, registry,
				registry::bulkhead, Bulkhead::of);
		Clock clock = context.clock();
		if (this.instance != null) {
			Bulkhead named = instances.configured(context, this.instance.trim(), "bulkhead",
					registry.getAllBulkheads().stream().map(Bulkhead::getName));
			context.check(named.getBulkheadConfig().getMaxWaitDuration().isZero(), "instance",
					"Its max-wait-duration must be 0: waiting for a permit would block an event loop");
			return (route) -> instances.share(named.getName(),
					() -> keyed(PerRoutePolicy.unowned(named), instances, clock));
		}
		BulkheadConfig config = BulkheadConfig.custom()
			.maxConcurrentCalls(this.maxConcurrentCalls)
			.maxWaitDuration(Duration.ZERO)
			.fairCallHandlingStrategyEnabled(false)
			.build();
		return (route) -> {
			KeyedInstances<Bulkhead> bulkheads = keyed(instances.add(InstanceRegistry.inlineName(route), config),
					instances, clock);
			return new Leases.Lease<>(bulkheads, bulkheads::close);
		};
	}

	private static KeyedInstances<Bulkhead> keyed(Leases.Lease<Bulkhead> common,
			InstanceRegistry<Bulkhead, BulkheadConfig> instances, Clock clock) {
		Bulkhead model = common.value();
		return new KeyedInstances<>(common,
				(key) -> instances.addKeyed(model.getName(), key, model.getBulkheadConfig()),
				(bulkhead) -> bulkhead.getMetrics().getAvailableConcurrentCalls() < bulkhead.getMetrics()
					.getMaxAllowedConcurrentCalls(),
				clock);
	}

}
