package dev.stoma.internal.policy.requestlimit;

import java.util.concurrent.atomic.AtomicLong;

import dev.stoma.Body;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.spi.Guard;
import reactor.core.publisher.Mono;

/**
 * The running form of {@code request-limit}.
 */
public record RequestLimitHandler(long max, String message) implements Guard {

	@Override
	public boolean controlsAccess() {
		return false;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Body body = exchange.request().body();
		long length = body.length();
		if (length > this.max) {
			throw refusal();
		}
		if (length >= 0) {
			// The server holds a client to the length that it declared.
			return chain.next(exchange);
		}
		AtomicLong count = new AtomicLong();
		body.decorate((pieces) -> pieces.handle((piece, sink) -> {
			if (count.addAndGet(piece.length) > this.max) {
				sink.error(refusal());
			}
			else {
				sink.next(piece);
			}
		}));
		return chain.next(exchange).map((response) -> {
			GatewayException error = response.error();
			if (count.get() <= this.max || (error != null && error.code().equals("request_too_large"))) {
				return response;
			}
			// Whatever read the body has made something else of the broken stream.
			response.discard();
			throw refusal();
		});
	}

	private GatewayException refusal() {
		return new GatewayException(413, "request_too_large", this.message).header("Connection", "close");
	}

}
