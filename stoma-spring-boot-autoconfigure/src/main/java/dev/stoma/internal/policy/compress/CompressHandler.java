package dev.stoma.internal.policy.compress;

import dev.stoma.Body;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.body.Compressor;
import dev.stoma.internal.support.http.CompressionRules;
import dev.stoma.internal.support.http.MediaTypes;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaders;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Runs {@code compress}. */
public record CompressHandler(CompressionRules rules, MediaTypes types) implements Policy {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		// Policies further in may narrow Accept-Encoding for the upstream.
		HttpHeaders asked = MessageParts.of(exchange.request()).headers().copy();
		boolean head = exchange.request().method().equals("HEAD");
		return chain.next(exchange).doOnNext((response) -> compress(response, asked, head));
	}

	private void compress(GatewayResponse response, HttpHeaders asked, boolean head) {
		String type = response.header("content-type");
		// A 304 rarely says what type the 200 has.
		if ((type != null) ? !this.types.matches(type) : response.status() != 304) {
			return;
		}
		Body body = response.body();
		if (!head && response.status() != 304 && body.length() >= 0) {
			// The rules go by the header, which a policy's own response may lack.
			response.header("Content-Length", Long.toString(body.length()));
		}
		String coding = this.rules.negotiate(asked, response.status(), MessageParts.of(response).headers());
		if (coding != null) {
			// No body is sent for HEAD, but the length of the compressed one is as
			// unknown.
			body.setStream(head ? Flux.empty() : Compressor.compress(body.stream(), coding));
			response.header("Content-Encoding", coding);
		}
	}

}
