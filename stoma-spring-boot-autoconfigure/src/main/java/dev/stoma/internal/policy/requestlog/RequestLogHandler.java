package dev.stoma.internal.policy.requestlog;

import java.time.Clock;
import java.util.function.BooleanSupplier;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.common.ExtraFields;
import dev.stoma.spi.RequestObserver;
import reactor.core.publisher.Mono;

/** Runs {@code request-log}. Parsing and formatting are left to the writer thread. */
public final class RequestLogHandler implements RequestObserver {

	private final String gatewayName;

	private final Clock clock;

	private final LogQueue.Appender appender;

	private final BooleanSupplier enabled;

	private final ExtraFields extra;

	private final Bodies bodies;

	public RequestLogHandler(PolicyContext context, LogQueue.Appender appender, BooleanSupplier enabled,
			ExtraFields extra, Bodies bodies) {
		this.gatewayName = context.gateway().name();
		this.clock = context.clock();
		this.appender = appender;
		this.enabled = enabled;
		this.extra = extra;
		this.bodies = bodies;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		if (!this.enabled.getAsBoolean()) {
			return chain.next(exchange);
		}
		long start = System.nanoTime();
		RequestRecord entry = new RequestRecord(this.gatewayName, exchange);
		if (this.bodies.requestLimit() > 0) {
			entry.requestBody = BodyCapture.of(exchange.request(), this.bodies.requestLimit(), this.bodies.redaction());
		}
		exchange.onEnd((completion) -> {
			entry.end(exchange, completion, this.clock.millis(), System.nanoTime() - start,
					this.extra.values(exchange, completion.response()));
			this.appender.offer(entry);
		});
		if (this.bodies.responseLimit() == 0) {
			return chain.next(exchange);
		}
		return chain.next(exchange)
			.doOnNext((response) -> entry.responseBody = BodyCapture.of(response, this.bodies.responseLimit(),
					this.bodies.redaction()));
	}

	/** How much of each body to keep, and what to hide in it. */
	public record Bodies(int requestLimit, int responseLimit, BodyRedaction redaction) {
	}

}
