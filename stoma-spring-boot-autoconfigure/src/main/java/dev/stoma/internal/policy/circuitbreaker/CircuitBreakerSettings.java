package dev.stoma.internal.policy.circuitbreaker;

import java.time.Clock;
import java.time.Duration;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.RouteContext;
import dev.stoma.internal.policy.resilience.InstanceKeys;
import dev.stoma.internal.policy.resilience.InstanceRegistry;
import dev.stoma.internal.policy.resilience.PerRoutePolicy;
import dev.stoma.internal.policy.resilience.UpstreamFailure;
import dev.stoma.internal.support.Leases;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import org.jspecify.annotations.Nullable;

/** The checked options of {@code circuit-breaker}, and its Resilience4j setup. */
public record CircuitBreakerSettings(@Nullable String instance, int failureThreshold, Duration resetTimeout,
		int halfOpenMax, Set<Integer> failing, int openStatus, InstanceKeys keys, boolean perUpstream, boolean shared,
		@Nullable Consumer<CircuitTransition> listener) {

	/** Long enough that no call is slow, and short enough to count in nanoseconds. */
	private static final Duration NEVER_SLOW = Duration.ofDays(36_500);

	/**
	 * Builds the handler on the named Resilience4j instance, or on one for each route.
	 */
	public Policy assemble(PolicyContext context) {
		Function<RouteContext, Leases.Lease<CircuitGroup>> groups = groups(context);
		CircuitSharing sharing = this.shared ? CircuitSharing.of(context) : null;

		return new PerRoutePolicy<CircuitGroup>((route) -> {
			Leases.Lease<CircuitGroup> group = groups.apply(route);
			Runnable leave = group.value().join(new CircuitGroup.User(route.route().id(), this.listener, sharing));
			return new Leases.Lease<>(group.value(), () -> {
				leave.run();
				group.close();
			});
		}, (group, route) -> new CircuitBreakerHandler(group, this.keys, this.failing, this.openStatus,
				this.perUpstream ? route : null));
	}

	private Function<RouteContext, Leases.Lease<CircuitGroup>> groups(PolicyContext context) {
		CircuitBreakerRegistry registry = context.bean(CircuitBreakerRegistry.class);
		InstanceRegistry<CircuitBreaker, CircuitBreakerConfig> instances = new InstanceRegistry<>(context, registry,
				registry::circuitBreaker, CircuitBreaker::of);
		CircuitDirectory circuits = context.findBean(CircuitDirectory.class).orElse(null);
		Clock clock = context.clock();
		if (this.instance != null) {
			CircuitBreaker named = instances.configured(context, this.instance.trim(), "circuitbreaker",
					registry.getAllCircuitBreakers().stream().map(CircuitBreaker::getName));
			context.check(recordsFailures(named.getCircuitBreakerConfig()), "instance",
					"It would never open: failures reach it as java.io.IOException, which its"
							+ " record-exceptions or ignore-exceptions leave out");
			return (route) -> instances.share(named.getName(),
					() -> new CircuitGroup(PerRoutePolicy.unowned(named), false, instances, circuits, clock));
		}
		CircuitBreakerConfig config = inlineConfig(clock);
		return (route) -> {
			CircuitGroup group = new CircuitGroup(instances.add(InstanceRegistry.inlineName(route), config), true,
					instances, circuits, clock);
			return new Leases.Lease<>(group, group::close);
		};
	}

	private static boolean recordsFailures(CircuitBreakerConfig config) {
		UpstreamFailure sample = new UpstreamFailure("The upstream failed");
		return config.getRecordExceptionPredicate().test(sample) && !config.getIgnoreExceptionPredicate().test(sample);
	}

	/** Counts consecutive failures: a window of that size with a 100% failure rate. */
	private CircuitBreakerConfig inlineConfig(Clock clock) {
		int threshold = this.failureThreshold;
		int probes = this.halfOpenMax;
		// The minimum also decides how many probes are awaited, and each state caps it.
		return BreakerClocks.builder(clock)
			.slidingWindowSize(threshold)
			.minimumNumberOfCalls(Math.max(threshold, probes))
			.slidingWindowType(CircuitBreakerConfig.SlidingWindowType.COUNT_BASED)
			.failureRateThreshold(100)
			.slowCallDurationThreshold(NEVER_SLOW)
			.waitDurationInOpenState(this.resetTimeout)
			.permittedNumberOfCallsInHalfOpenState(probes)
			.build();
	}

}
