package dev.stoma.internal.policy.interrupt;

import java.util.function.Predicate;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.ResponseTemplate;
import reactor.core.publisher.Mono;

/** Runs {@code interrupt}: gives the answer if the condition holds. */
public record InterruptHandler(Predicate<GatewayExchange> condition, ResponseTemplate answer) implements Policy {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return this.condition.test(exchange) ? Mono.just(this.answer.render(exchange)) : chain.next(exchange);
	}

}
