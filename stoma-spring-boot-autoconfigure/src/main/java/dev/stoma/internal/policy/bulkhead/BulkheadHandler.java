package dev.stoma.internal.policy.bulkhead;

import java.util.concurrent.atomic.AtomicBoolean;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.internal.policy.resilience.InstanceKeys;
import dev.stoma.internal.policy.resilience.KeyedInstances;
import io.github.resilience4j.bulkhead.Bulkhead;
import reactor.core.publisher.Mono;

/**
 * Runs the {@code bulkhead} policy. A permit is held until the response's body has ended,
 * which is later than Resilience4j's Reactor operator would give it back.
 */
final class BulkheadHandler implements Policy {

	private final KeyedInstances<Bulkhead> bulkheads;

	private final InstanceKeys keys;

	private final int status;

	private final String retryAfter;

	BulkheadHandler(KeyedInstances<Bulkhead> bulkheads, InstanceKeys keys, int status, String retryAfter) {
		this.bulkheads = bulkheads;
		this.keys = keys;
		this.status = status;
		this.retryAfter = retryAfter;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return Mono.defer(() -> {
			Bulkhead bulkhead = this.bulkheads.get(this.keys, exchange);
			if (!bulkhead.tryAcquirePermission()) {
				return Mono.error(new GatewayException(this.status, "bulkhead_full", "Too many requests in flight")
					.header("Retry-After", this.retryAfter));
			}
			// The response or a cancellation, whichever is first, frees the permit.
			AtomicBoolean taken = new AtomicBoolean();
			return chain.next(exchange).doOnNext((response) -> {
				if (taken.compareAndSet(false, true)) {
					response.onEnd((signal) -> bulkhead.onComplete());
				}
			}).doOnCancel(() -> {
				if (taken.compareAndSet(false, true)) {
					bulkhead.releasePermission();
				}
			});
		});
	}

}
