package dev.stoma.internal.policy.headers;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.spi.Redactor;
import reactor.core.publisher.Mono;

/** Runs {@code response-transform}, on error responses too. */
public record ResponseTransformHandler(HeaderEdits headers) implements Redactor {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return chain.next(exchange).doOnNext((response) -> this.headers.apply(exchange, response));
	}

	@Override
	public boolean hidesData() {
		return this.headers.removesAny();
	}

	@Override
	public boolean keepsResponseHeader(String name) {
		return !this.headers.edits(name);
	}

}
