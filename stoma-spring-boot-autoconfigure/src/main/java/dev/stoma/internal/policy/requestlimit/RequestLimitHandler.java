package dev.stoma.internal.policy.requestlimit;

import java.util.concurrent.atomic.AtomicLong;

import dev.stoma.Body;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.spi.Guard;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code request-limit}.
 */
public record RequestLimitHandler(long max, String message, @Nullable HeaderLimit headers) implements Guard {

	@Override
	public boolean controlsAccess() {
		return false;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		if (this.headers != null) {
			// As the client sent them, without those that the gateway has added.
			this.headers.enforce(exchange.serverExchange().getRequest().getHeaders());
		}
		Body body = exchange.request().body();
		long length = body.length();
		if (length > this.max) {
			throw refusal();
		}
		if (length >= 0 || this.max == Long.MAX_VALUE) {
			// The server holds a client to the length that it declared.
			return chain.next(exchange);
		}
		AtomicLong count = new AtomicLong();
		body.decorate((chunks) -> chunks.handle((chunk, sink) -> {
			if (count.addAndGet(chunk.length) > this.max) {
				sink.error(refusal());
			}
			else {
				sink.next(chunk);
			}
		}));
		return chain.next(exchange).map((response) -> {
			GatewayException error = response.error();
			if (count.get() <= this.max || (error != null && error.code().equals("request_too_large"))) {
				return response;
			}
			// The reader turned the aborted body into another response, so restore 413.
			response.discard();
			throw refusal();
		});
	}

	private GatewayException refusal() {
		return new GatewayException(413, "request_too_large", this.message).header("Connection", "close");
	}

}
