package dev.stoma.internal.policy.latency;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.Timers;
import reactor.core.publisher.Mono;

/** Runs {@code latency-injection}. */
public record LatencyInjectionHandler(Duration delay, double jitter, double probability) implements Policy {

	@Override
	public Policy forRoute(RouteContext context) {
		context.warn("Requests are delayed on purpose, by " + this.delay.toMillis() + "ms");
		return this;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		ThreadLocalRandom random = ThreadLocalRandom.current();
		if (random.nextDouble() >= this.probability) {
			return chain.next(exchange);
		}
		Duration pause = this.delay.plusNanos((long) (this.delay.toNanos() * this.jitter * random.nextDouble(-1, 1)));
		exchange.attribute("latency.injected", pause);
		return Mono.delay(pause, Timers.here()).then(chain.next(exchange));
	}

}
