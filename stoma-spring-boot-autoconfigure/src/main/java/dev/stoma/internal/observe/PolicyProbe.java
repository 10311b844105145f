package dev.stoma.internal.observe;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyDeclaration;
import reactor.core.publisher.Mono;

/**
 * Tells a call's watch when a policy is entered, skipped and left.
 *
 * @param index the policy's place in the route
 * @param conditions says whether it applies
 * @param stage the policy's stage
 * @param rest the chain inside it
 */
record PolicyProbe(int index, PolicyDeclaration conditions, PolicyChain stage,
		PolicyChain rest) implements PolicyChain {

	@Override
	public Mono<GatewayResponse> next(GatewayExchange exchange) {
		Watch watch = Watch.of(exchange);
		return Mono.defer(() -> {
			boolean applies = this.conditions.appliesTo(exchange);
			Mono<GatewayResponse> response = (applies ? this.stage : this.rest).next(exchange);
			return (watch != null) ? watch.policy(this.index, applies, response) : response;
		});
	}

}
