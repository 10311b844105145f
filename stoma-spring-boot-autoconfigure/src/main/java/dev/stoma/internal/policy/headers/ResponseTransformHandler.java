package dev.stoma.internal.policy.headers;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.spi.Redactor;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Runs {@code response-transform}, on error responses too. */
public record ResponseTransformHandler(HeaderEdits headers, boolean replacesText,
		@Nullable Integer status) implements Redactor {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return chain.next(exchange).doOnNext((response) -> {
			this.headers.apply(exchange, response);
			if (this.status != null && isWholeAnswer(response)) {
				response.status(this.status);
			}
		});
	}

	/**
	 * Under another status, an error, a range or a 304 would pass for the whole resource.
	 */
	private static boolean isWholeAnswer(GatewayResponse response) {
		return response.error() == null && response.status() >= 200 && response.status() != 206
				&& response.status() != 304;
	}

	@Override
	public boolean hidesData() {
		return this.replacesText || this.headers.removesAny();
	}

	@Override
	public boolean keepsResponseHeader(String name) {
		return !this.headers.edits(name);
	}

}
