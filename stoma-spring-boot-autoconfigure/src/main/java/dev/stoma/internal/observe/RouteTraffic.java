package dev.stoma.internal.observe;

import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

import dev.stoma.PolicyChain;
import dev.stoma.Timings;
import org.jspecify.annotations.Nullable;

/**
 * One route's recent requests, and the time that its policies take. It outlives reloads.
 */
public final class RouteTraffic {

	/** The later samples outweigh those before them by about this many. */
	private static final int SAMPLES_THAT_COUNT = 20;

	private static final int MAX_POLICIES = 200;

	private final TrafficSeries series = new TrafficSeries(Duration.ofMinutes(1), false);

	private final TrafficSeries gateway;

	private final Clock clock;

	private final Map<String, Mean> policies = new HashMap<>(4);

	private final Mean upstream = new Mean();

	private volatile long sampledSecond;

	public RouteTraffic(TrafficSeries gateway, Clock clock) {
		this.gateway = gateway;
		this.clock = clock;
	}

	/**
	 * Counts each request of a route.
	 * @param timed the same chain, with timings. They cost, so it gets one request a
	 * second
	 */
	public PolicyChain around(PolicyChain plain, PolicyChain timed) {
		return (exchange) -> {
			long now = this.clock.millis();
			boolean sampled = now / 1000 != this.sampledSecond;
			if (sampled) {
				this.sampledSecond = now / 1000;
			}
			long start = System.nanoTime();
			return StageEndListener.of((sampled ? timed : plain).next(exchange), (response) -> {
				long micros = (System.nanoTime() - start) / 1000;
				int status = (response != null) ? response.status() : 499;
				long end = this.clock.millis();
				this.series.record(end, status, micros);
				this.gateway.record(end, status, micros);
				if (sampled && response != null) {
					sample(exchange.timings());
				}
			});
		};
	}

	private synchronized void sample(Timings timings) {
		if (this.policies.size() > MAX_POLICIES) {
			this.policies.clear();
		}
		timings.policies()
			.forEach((name, time) -> this.policies.computeIfAbsent(name, (first) -> new Mean()).add(time));
		timings.attempts().forEach((attempt) -> this.upstream.add(attempt.duration()));
	}

	public TrafficSeries series() {
		return this.series;
	}

	/** A policy's recent own time; null if no sampled request has run it. */
	public synchronized @Nullable Double policyMicros(String name) {
		Mean mean = this.policies.get(name);
		return (mean != null) ? mean.micros : null;
	}

	public synchronized @Nullable Double upstreamMicros() {
		return (this.upstream.samples > 0) ? this.upstream.micros : null;
	}

	private static final class Mean {

		int samples;

		double micros;

		void add(Duration time) {
			// The second sample replaces the first, which pays for loading classes.
			this.samples = Math.min(SAMPLES_THAT_COUNT, this.samples + 1);
			this.micros += (time.toNanos() / 1000.0 - this.micros) / Math.max(1, this.samples - 1);
		}

	}

}
