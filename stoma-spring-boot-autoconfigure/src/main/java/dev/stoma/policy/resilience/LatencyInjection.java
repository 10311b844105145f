package dev.stoma.policy.resilience;

import java.time.Duration;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.latency.LatencyInjectionHandler;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code latency-injection} policy: delays requests on purpose, for chaos tests.
 */
@WithoutMdc
public final class LatencyInjection extends PolicySpec {

	/** The pause before the policies inside this one run. Required. */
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
		return new LatencyInjectionHandler(this.delay, this.jitter, this.probability);
	}

}
