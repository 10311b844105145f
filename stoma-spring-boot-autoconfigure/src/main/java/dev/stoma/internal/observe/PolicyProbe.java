package dev.stoma.internal.observe;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyDeclaration;
import dev.stoma.internal.chain.Stage;
import reactor.core.publisher.Mono;

/**
 * Tells the exchange's observer when a policy is entered, skipped and left.
 *
 * @param index the policy's index in the route
 * @param conditions says whether it applies
 * @param guard whether it is a guard
 * @param stage the policy's stage
 * @param rest the chain inside it
 */
record PolicyProbe(int index, PolicyDeclaration conditions, boolean guard, PolicyChain stage,
		PolicyChain rest) implements PolicyChain {

	@Override
	public Mono<GatewayResponse> next(GatewayExchange exchange) {
		InstrumentedObserver observer = InstrumentedObserver.of(exchange);
		return Mono.defer(() -> {
			boolean applies = Stage.applies(this.conditions, this.guard, exchange);
			Mono<GatewayResponse> response = (applies ? this.stage : this.rest).next(exchange);
			return (observer != null) ? observer.policy(this.index, applies, response) : response;
		});
	}

}
