package dev.stoma.internal.policy.retry;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.resilience.InstanceRegistry;
import dev.stoma.internal.policy.resilience.PerRoutePolicy;
import dev.stoma.internal.policy.resilience.UpstreamFailure;
import dev.stoma.internal.support.Leases;
import dev.stoma.spi.OptionChecks;
import io.github.resilience4j.core.functions.Either;
import io.github.resilience4j.retry.Retry;
import io.github.resilience4j.retry.RetryConfig;
import io.github.resilience4j.retry.RetryRegistry;
import org.jspecify.annotations.Nullable;

/** The checked options of {@code retry}, and its Resilience4j setup. */
public record RetrySettings(@Nullable String instance, int maxRetries, Duration baseDelay, boolean exponential,
		RetryHandler.Settings attempts) {

	/** The statuses that the option {@code retry-on} lists, singly or by class. */
	public static Set<Integer> statuses(List<String> entries, PolicyContext context) {
		List<Integer> statuses = new ArrayList<>();
		for (String entry : entries) {
			String text = entry.trim();
			if (text.matches("(?i)[2-5]xx")) {
				int first = (text.charAt(0) - '0') * 100;
				IntStream.range(first, first + 100).forEach(statuses::add);
			}
			else if (context.check(text.matches("-?\\d{1,9}"), "retry-on",
					"'" + text + "' is neither a status nor a class from 2xx to 5xx")) {
				statuses.add(Integer.valueOf(text));
			}
		}
		return OptionChecks.statuses(context::check, "retry-on", statuses);
	}

	/**
	 * Builds the handler on the named Resilience4j instance, or on one for each route.
	 */
	public Policy assemble(PolicyContext context) {
		RetryRegistry registry = context.bean(RetryRegistry.class);
		InstanceRegistry<Retry, RetryConfig> instances = new InstanceRegistry<>(context, registry, registry::retry,
				Retry::of);
		if (this.instance != null) {
			Retry retry = instances.configured(context, this.instance.trim(), "retry",
					registry.getAllRetries().stream().map(Retry::getName));
			IntToLongFunction waits = (n) -> retry.getRetryConfig()
				.getIntervalBiFunction()
				.apply(n, Either.left(new UpstreamFailure("The upstream failed")));
			return new PerRoutePolicy<Policy>(
					(route) -> PerRoutePolicy.unowned(new RetryHandler(route, retry, waits, this.attempts)),
					(handler, route) -> handler);
		}
		RetryConfig config = inlineConfig();
		IntToLongFunction waits = inlineWaits();
		return new PerRoutePolicy<Policy>((route) -> {
			Leases.Lease<Retry> retry = instances.add(InstanceRegistry.inlineName(route), config);
			return new Leases.Lease<>(new RetryHandler(route, retry.value(), waits, this.attempts), retry::close);
		}, (handler, route) -> handler);
	}

	/** The failure carries the wait that was chosen, for Resilience4j's events. */
	private RetryConfig inlineConfig() {
		return RetryConfig.custom()
			.maxAttempts(this.maxRetries + 1)
			.retryOnException((error) -> error instanceof UpstreamFailure failure && failure.waitMillis() >= 0)
			.intervalBiFunction((attempt, outcome) -> ((UpstreamFailure) outcome.getLeft()).waitMillis())
			.build();
	}

	private IntToLongFunction inlineWaits() {
		long base = this.baseDelay.toMillis();
		double growth = this.exponential ? 2 : 1;
		return (n) -> Math.round(base * Math.pow(growth, n - 1.0) * ThreadLocalRandom.current().nextDouble(0.5, 1.5));
	}

}
