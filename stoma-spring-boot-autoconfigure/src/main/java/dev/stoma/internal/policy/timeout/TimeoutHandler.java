package dev.stoma.internal.policy.timeout;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.internal.policy.resilience.Deadlines;
import dev.stoma.internal.policy.resilience.UploadWatch;
import dev.stoma.internal.support.Timers;
import dev.stoma.internal.support.message.MessageParts;
import io.github.resilience4j.timelimiter.TimeLimiter;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs the {@code timeout} policy.
 */
final class TimeoutHandler implements Policy {

	private final TimeLimiter limiter;

	private final Duration duration;

	private final Settings settings;

	TimeoutHandler(TimeLimiter limiter, Settings settings) {
		this.limiter = limiter;
		this.duration = limiter.getTimeLimiterConfig().getTimeoutDuration();
		this.settings = settings;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Instant deadline = this.settings.clock().instant().plus(this.duration);
		Instant outer = Deadlines.of(exchange);
		if (outer == null || deadline.isBefore(outer)) {
			exchange.attribute(Deadlines.ATTRIBUTE, deadline);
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
			response.body().decorate((stream) -> new IdleTimeoutOperator(stream, idle));
		}
	}

	record Settings(int status, String message, @Nullable Duration idleTimeout, Clock clock) {
	}

}
