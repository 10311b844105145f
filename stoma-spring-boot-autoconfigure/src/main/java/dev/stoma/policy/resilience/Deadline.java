package dev.stoma.policy.resilience;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.Timers;
import dev.stoma.internal.support.message.MessageParts;
import io.github.resilience4j.timelimiter.TimeLimiter;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs the {@code timeout} policy.
 */
final class Deadline implements Policy {

	static final String ATTRIBUTE = "timeout.deadline";

	static final String CODE = "gateway_timeout";

	private final TimeLimiter limiter;

	private final Duration duration;

	private final Settings settings;

	Deadline(TimeLimiter limiter, Settings settings) {
		this.limiter = limiter;
		this.duration = limiter.getTimeLimiterConfig().getTimeoutDuration();
		this.settings = settings;
	}

	static @Nullable Instant of(GatewayExchange exchange) {
		return (exchange.attribute(ATTRIBUTE) instanceof Instant deadline) ? deadline : null;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Instant deadline = this.settings.clock().instant().plus(this.duration);
		Instant outer = of(exchange);
		if (outer == null || deadline.isBefore(outer)) {
			exchange.attribute(ATTRIBUTE, deadline);
		}
		exchange.request().allowResponseTime(this.duration);
		UploadWatch upload = UploadWatch.of(exchange.request());
		return chain.next(exchange)
			.timeout(this.duration, Mono.error(() -> expired(upload)), Timers.here())
			.doOnNext(this::answered);
	}

	private GatewayException expired(UploadWatch upload) {
		this.limiter.onError(TimeLimiter.createdTimeoutExceptionWithName(this.limiter.getName(), null));
		return upload.timeout(this.settings.status(), this.settings.message());
	}

	private void answered(GatewayResponse response) {
		this.limiter.onSuccess();
		Duration idle = this.settings.idleTimeout();
		if (idle != null && MessageParts.of(response).payload().bytes() == null) {
			response.body().decorate((stream) -> new SilenceLimit(stream, idle));
		}
	}

	record Settings(int status, String message, @Nullable Duration idleTimeout, Clock clock) {
	}

}
