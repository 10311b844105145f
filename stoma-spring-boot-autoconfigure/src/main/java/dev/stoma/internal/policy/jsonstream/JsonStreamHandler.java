package dev.stoma.internal.policy.jsonstream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.policy.common.ResponseEditing;
import dev.stoma.spi.Redactor;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Runs {@code json-stream}.
 *
 * @param pointer the JSON Pointer of the array
 * @param limit the largest element
 * @param edits what is done to each element
 * @param varies whether the result depends on the request, so {@code ETag} must go
 */
public record JsonStreamHandler(String pointer, DataSize limit, ElementEdits edits,
		boolean varies) implements Redactor {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		ResponseEditing.askForEditable(exchange.request());
		return chain.next(exchange).doOnNext((response) -> {
			if (ResponseEditing.isSuccessWithContent(response) && response.body()
				.editJsonElements(this.pointer, this.limit,
						(item, out) -> this.edits.apply(item, out, exchange, response))
					&& this.varies) {
				ResponseEditing.dropValidators(response);
			}
		});
	}

	@Override
	public boolean hidesData() {
		return this.edits.keep() != null || !this.edits.remove().isEmpty() || this.edits.mapper() != null;
	}

	@Override
	public boolean keepsResponseHeader(String name) {
		return true;
	}

}
