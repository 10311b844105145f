package dev.stoma.internal.policy.resilience;

import java.util.HashMap;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.Leases;
import dev.stoma.internal.support.SafeCallbacks;
import reactor.core.publisher.Mono;

/**
 * A policy with state for each route. Only what {@link #forRoute} returns can run.
 *
 * @param <T> the state
 */
public final class PerRoutePolicy<T> implements Policy {

	private final Function<RouteContext, Leases.Lease<T>> state;

	private final BiFunction<T, RouteContext, Policy> running;

	public PerRoutePolicy(Function<RouteContext, Leases.Lease<T>> state, BiFunction<T, RouteContext, Policy> running) {
		this.state = state;
		this.running = running;
	}

	/** State that needs no release. */
	public static <T> Leases.Lease<T> unowned(T value) {
		return new Leases.Lease<>(value, () -> {
		});
	}

	@Override
	@SuppressWarnings("unchecked")
	public Policy forRoute(RouteContext context) {
		Leases.Lease<T> kept = (Leases.Lease<T>) context.state(States.class, States::new).byPolicy.computeIfAbsent(this,
				(self) -> this.state.apply(context));
		return this.running.apply(kept.value(), context);
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		throw new IllegalStateException("This policy keeps state for each route. Call what forRoute returns");
	}

	/** By policy, because nested policies share their parent's {@link RouteContext}. */
	private static final class States implements AutoCloseable {

		private final Map<PerRoutePolicy<?>, Leases.Lease<?>> byPolicy = new HashMap<>(2);

		@Override
		public void close() {
			this.byPolicy.values().forEach(SafeCallbacks::close);
		}

	}

}
