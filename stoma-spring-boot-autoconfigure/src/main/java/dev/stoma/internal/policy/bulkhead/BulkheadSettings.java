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

/**
 * The checked options of {@code bulkhead}, and the Resilience4j instances that they stand
 * for.
 */
public record BulkheadSettings(@Nullable String instance, int maxConcurrentCalls, InstanceKeys keys, int statusCode,
		Duration retryAfter) {

	/**
	 * The policy for these settings, on an instance from the application's registry or on
	 * one for each route.
	 */
	public Policy assemble(PolicyContext context) {

		String seconds = Long.toString((this.retryAfter.toMillis() + 999) / 1000);
		return new PerRoutePolicy<KeyedInstances<Bulkhead>>(pools(context),
				(pools, route) -> new BulkheadHandler(pools, this.keys, this.statusCode, seconds));
	}

	private Function<RouteContext, Leases.Lease<KeyedInstances<Bulkhead>>> pools(PolicyContext context) {
		BulkheadRegistry registry = context.bean(BulkheadRegistry.class);
		InstanceRegistry<Bulkhead, BulkheadConfig> catalog = new InstanceRegistry<>(context, registry,
				registry::bulkhead, Bulkhead::of);
		Clock clock = context.clock();
		if (this.instance != null) {
			Bulkhead named = catalog.configured(context, this.instance.trim(), "bulkhead",
					registry.getAllBulkheads().stream().map(Bulkhead::getName));
			context.check(named.getBulkheadConfig().getMaxWaitDuration().isZero(), "instance",
					"Its max-wait-duration must be 0: waiting for a permit would block an event loop");
			return (route) -> catalog.share(named.getName(),
					() -> split(PerRoutePolicy.unowned(named), catalog, clock));
		}
		BulkheadConfig config = BulkheadConfig.custom()
			.maxConcurrentCalls(this.maxConcurrentCalls)
			.maxWaitDuration(Duration.ZERO)
			.fairCallHandlingStrategyEnabled(false)
			.build();
		return (route) -> {
			KeyedInstances<Bulkhead> pools = split(catalog.add(InstanceRegistry.inlineName(route), config), catalog,
					clock);
			return new Leases.Lease<>(pools, pools::close);
		};
	}

	private static KeyedInstances<Bulkhead> split(Leases.Lease<Bulkhead> common,
			InstanceRegistry<Bulkhead, BulkheadConfig> catalog, Clock clock) {
		Bulkhead model = common.value();
		return new KeyedInstances<>(common, (key) -> catalog.addKeyed(model.getName(), key, model.getBulkheadConfig()),
				(pool) -> pool.getMetrics().getAvailableConcurrentCalls() < pool.getMetrics()
					.getMaxAllowedConcurrentCalls(),
				clock);
	}

}
