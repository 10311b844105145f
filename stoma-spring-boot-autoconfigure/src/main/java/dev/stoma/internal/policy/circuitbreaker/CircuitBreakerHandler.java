package dev.stoma.internal.policy.circuitbreaker;

import java.util.Set;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.policy.resilience.InstanceKeys;
import dev.stoma.internal.policy.resilience.UpstreamFailure;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs the {@code circuit-breaker} policy.
 */
final class CircuitBreakerHandler implements Policy {

	private final CircuitGroup group;

	private final InstanceKeys keys;

	private final Set<Integer> failing;

	private final int openStatus;

	/** Null if the circuits do not belong to one upstream each. */
	private final @Nullable RouteContext route;

	CircuitBreakerHandler(CircuitGroup group, InstanceKeys keys, Set<Integer> failing, int openStatus,
			@Nullable RouteContext route) {
		this.route = route;
		this.group = group;
		this.keys = keys;
		this.failing = failing;
		this.openStatus = openStatus;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return Mono.defer(() -> {
			Circuit circuit = this.group.circuit(this.keys, exchange);
			// Past max-keys, several upstreams share the common circuit.
			if (this.route != null && (circuit.key() == null) == (exchange.upstreamKey() == null)) {
				circuit.resetIfUpstreamChanged(this.route.revision(exchange));
			}
			Circuit.Permit permit = circuit.acquire();
			CircuitPhase state = circuit.state();
			exchange.attribute("circuit.state", state.toString());
			if (permit == null) {
				offerDebugHeaders(exchange, circuit, state);
				return Mono
					.error(new GatewayException(this.openStatus, "circuit_open", "Service temporarily unavailable")
						.header("Retry-After", Long.toString(circuit.secondsUntilProbe())));
			}
			return chain.next(exchange).doOnNext((response) -> {
				record(permit, response);
				offerDebugHeaders(exchange, circuit, state);
			}).doOnCancel(permit::release);
		});
	}

	private void record(Circuit.Permit permit, GatewayResponse response) {
		if (response.origin() == GatewayResponse.Origin.GATEWAY) {
			permit.release();
		}
		else if (response.origin() == GatewayResponse.Origin.UPSTREAM_FAILURE
				|| this.failing.contains(response.status())) {
			permit.record(new UpstreamFailure(UpstreamFailure.describe(response)));
		}
		else {
			permit.record(null);
		}
	}

	private static void offerDebugHeaders(GatewayExchange exchange, Circuit circuit, CircuitPhase state) {
		if (exchange.isDebugging()) {
			exchange.debug("x-stoma-circuit-key", circuit.name());
			exchange.debug("x-stoma-circuit-state", state.toString());
			exchange.debug("x-stoma-circuit-failures", circuit.failures());
		}
	}

}
