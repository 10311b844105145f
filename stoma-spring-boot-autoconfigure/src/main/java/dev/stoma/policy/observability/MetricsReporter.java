package dev.stoma.policy.observability;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.RouteContext;
import io.micrometer.core.instrument.MeterRegistry;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Records each request in Micrometer meters, once its response has ended.
 */
public final class MetricsReporter extends PolicySpec {

	/** Whether request durations are published with buckets, about 70 series each. */
	private boolean histogram;

	/** Whether each policy gets a timer. */
	private boolean perPolicy = true;

	/** The {@code MeterRegistry} to use in place of the application's. */
	private @Nullable Object registryBean;

	private MetricsReporter() {
		super("metrics-reporter", Priority.OBSERVABILITY);
	}

	/** A reporter to the application's registry. */
	public static MetricsReporter create() {
		return new MetricsReporter();
	}

	/** Sets whether request durations are published with buckets. */
	public MetricsReporter histogram(boolean histogram) {
		this.histogram = histogram;
		return this;
	}

	/** Sets whether each policy gets a timer. */
	public MetricsReporter perPolicy(boolean perPolicy) {
		this.perPolicy = perPolicy;
		return this;
	}

	/** Reports here in place of the application's registry. */
	public MetricsReporter registry(MeterRegistry registry) {
		this.registryBean = registry;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		if (!Meters.isAvailable()) {
			throw context.fault("", "This policy needs Micrometer. Add " + Meters.STARTER);
		}
		context.requireTimings();
		Shared.Lease<GatewayMeters> meters = GatewayMeters.lease(context, this.registryBean);
		context.onClose(meters);
		return new Reporter(meters.value(), this.histogram, this.perPolicy);
	}

	/** The policy before it is fitted to a route. */
	private record Reporter(GatewayMeters meters, boolean histogram, boolean perPolicy) implements Policy {

		@Override
		public Policy forRoute(RouteContext context) {
			if (this.histogram) {
				MeterLayout.declareHistogram(context.route());
			}
			Shared.Lease<?> held = context.state(Shared.Lease.class, () -> this.meters.route(context.route().id()));
			RouteMeters route = (RouteMeters) held.value();
			return (exchange, chain) -> {
				route.watch(exchange, this.perPolicy);
				return chain.next(exchange);
			};
		}

		@Override
		public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
			throw new IllegalStateException("metrics-reporter runs only once it has been given forRoute");
		}

	}

}
