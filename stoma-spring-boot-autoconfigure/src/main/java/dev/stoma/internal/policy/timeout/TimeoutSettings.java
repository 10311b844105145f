package dev.stoma.internal.policy.timeout;

import java.time.Duration;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.resilience.InstanceRegistry;
import dev.stoma.internal.policy.resilience.PerRoutePolicy;
import dev.stoma.spi.OptionChecks;
import io.github.resilience4j.timelimiter.TimeLimiter;
import io.github.resilience4j.timelimiter.TimeLimiterConfig;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import org.jspecify.annotations.Nullable;

/** The checked options of {@code timeout}, and its Resilience4j setup. */
public record TimeoutSettings(@Nullable String instance, Duration duration, @Nullable Duration idleTimeout,
		int statusCode, String message) {

	/**
	 * Builds the handler on the named Resilience4j instance, or on one for each route.
	 */
	public Policy assemble(PolicyContext context) {
		TimeLimiterRegistry registry = context.bean(TimeLimiterRegistry.class);
		InstanceRegistry<TimeLimiter, TimeLimiterConfig> instances = new InstanceRegistry<>(context, registry,
				registry::timeLimiter, TimeLimiter::of);
		TimeoutHandler.Settings settings = new TimeoutHandler.Settings(this.statusCode, this.message, this.idleTimeout,
				context.clock());
		if (this.instance != null) {
			TimeLimiter limiter = instances.configured(context, this.instance.trim(), "timelimiter",
					registry.getAllTimeLimiters().stream().map(TimeLimiter::getName));
			OptionChecks.positive(context::check, "instance", limiter.getTimeLimiterConfig().getTimeoutDuration());
			return new TimeoutHandler(limiter, settings);
		}
		TimeLimiterConfig config = TimeLimiterConfig.custom().timeoutDuration(this.duration).build();
		return new PerRoutePolicy<TimeLimiter>((route) -> instances.add(InstanceRegistry.inlineName(route), config),
				(limiter, route) -> new TimeoutHandler(limiter, settings));
	}

}
