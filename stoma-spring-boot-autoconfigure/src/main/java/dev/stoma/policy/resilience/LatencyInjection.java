package dev.stoma.policy.resilience;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.Timers;
import dev.stoma.internal.support.options.OptionChecks;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * The {@code latency-injection} policy: delays requests on purpose, for chaos tests.
 */
public final class LatencyInjection extends PolicySpec {

	/** The pause before the policies inside this one run. */
	private @Nullable Duration delay;

	/** How far the pause varies either way, as a share of it from 0 to 1. */
	private double jitter;

	/** The share of requests that are delayed, from 0 to 1. */
	private double probability = 1;

	private LatencyInjection() {
		super("latency-injection", Priority.GUARD);
	}

	/** Delays every request by this much. */
	public static LatencyInjection of(Duration delay) {
		LatencyInjection options = new LatencyInjection();
		options.delay = delay;
		return options;
	}

	/** Varies the pause either way by this share of it, from 0 to 1. */
	public LatencyInjection jitter(double jitter) {
		this.jitter = jitter;
		return this;
	}

	/** Delays only this share of requests, from 0 to 1. */
	public LatencyInjection probability(double probability) {
		this.probability = probability;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		OptionChecks.notNegative(context::check, "delay", this.delay);
		OptionChecks.ratio(context::check, "jitter", this.jitter);
		OptionChecks.ratio(context::check, "probability", this.probability);
		if (this.delay == null) {
			throw context.fault("delay", "Give the pause, such as 500ms");
		}
		return new Pause(this.delay, this.jitter, this.probability);
	}

	private record Pause(Duration delay, double jitter, double probability) implements Policy {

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
			Duration pause = this.delay
				.plusNanos((long) (this.delay.toNanos() * this.jitter * random.nextDouble(-1, 1)));
			exchange.attribute("latency.injected", pause);
			return Mono.delay(pause, Timers.here()).then(chain.next(exchange));
		}

	}

}
