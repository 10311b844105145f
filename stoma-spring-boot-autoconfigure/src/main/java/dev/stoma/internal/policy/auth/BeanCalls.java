package dev.stoma.internal.policy.auth;

import java.time.Duration;
import java.util.function.Supplier;

import reactor.core.publisher.Mono;

/**
 * Calls the application's own functions, which may be slow or faulty.
 */
public final class BeanCalls {

	private static final Duration DEADLINE = Duration.ofSeconds(10);

	private BeanCalls() {
	}

	/** What the function throws becomes a 500; taking too long, a 503. */
	public static <T> Mono<T> call(Supplier<? extends Mono<? extends T>> function) {
		return Mono.<T>defer(function).timeout(DEADLINE, Mono.error(AuthErrors::unavailable));
	}

}
