package dev.stoma.internal.policy.mock;

import java.time.Duration;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.ResponseTemplate;
import reactor.core.publisher.Mono;

/** Runs {@code mock}. Its answer counts as the upstream's, for caches and circuits. */
public record MockHandler(ResponseTemplate answer, Duration delay) implements Policy {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Mono<GatewayResponse> response = Mono
			.just(this.answer.render(exchange).origin(GatewayResponse.Origin.UPSTREAM));
		return this.delay.isZero() ? response : response.delayElement(this.delay);
	}

}
