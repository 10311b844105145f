package dev.stoma.internal.policy.health;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Runs {@code health}. Callers share one round of probes, so that asking often puts no
 * load on the upstreams.
 */
public final class HealthHandler implements Policy {

	private final List<HealthProbe> probes;

	private final Clock clock;

	private final Duration ttl;

	private final boolean detailed;

	private final int unhealthyStatus;

	private Mono<List<HealthProbe.Result>> round = Mono.just(List.of());

	/** When the last round ended; the far future while one is under way. */
	private volatile Instant ended = Instant.MIN;

	public HealthHandler(List<HealthProbe> probes, Clock clock, Duration ttl, boolean detailed, int unhealthyStatus) {
		this.probes = probes;
		this.clock = clock;
		this.ttl = ttl;
		this.detailed = detailed;
		this.unhealthyStatus = unhealthyStatus;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return round().map(this::answer);
	}

	private synchronized Mono<List<HealthProbe.Result>> round() {
		if (!this.probes.isEmpty() && !this.ended.isAfter(this.clock.instant().minus(this.ttl))) {
			this.ended = Instant.MAX;
			// Cached, so that a caller who leaves does not cancel it for the others.
			this.round = Flux.fromIterable(this.probes)
				.flatMapSequential(HealthProbe::run)
				.collectList()
				.doOnTerminate(() -> this.ended = this.clock.instant())
				.cache();
		}
		return this.round;
	}

	private GatewayResponse answer(List<HealthProbe.Result> results) {
		long passed = results.stream().filter(HealthProbe.Result::passed).count();
		boolean down = passed == 0 && !results.isEmpty();
		Map<String, Object> body = new LinkedHashMap<>();
		body.put("status", down ? "unhealthy" : (passed == results.size()) ? "healthy" : "degraded");
		body.put("timestamp", this.clock.instant().truncatedTo(ChronoUnit.MILLIS).toString());
		if (this.detailed) {
			body.put("upstreams", results.stream().map(HealthProbe.Result::toMap).toList());
		}
		return GatewayResponse.json(body).status(down ? this.unhealthyStatus : 200).header("Cache-Control", "no-store");
	}

}
