package dev.stoma.internal.policy.metrics;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.Leases;
import dev.stoma.spi.RequestObserver;
import reactor.core.publisher.Mono;

/** Runs {@code metrics-reporter}, through what {@link #forRoute} returns. */

public record MetricsReporterHandler(GatewayMeters meters, boolean histogram,
		boolean perPolicy) implements RequestObserver {

	@Override
	public Policy forRoute(RouteContext context) {
		if (this.histogram) {
			MeterLayout.declareHistogram(context.route());
		}
		Leases.Lease<?> held = context.state(Leases.Lease.class, () -> this.meters.route(context.route().id()));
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
