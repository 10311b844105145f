package dev.stoma.internal.observe;

import java.util.concurrent.atomic.AtomicBoolean;

import dev.stoma.GatewayResponse;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Told once how a stage's run ended.
 */
@FunctionalInterface
interface StageEndListener {

	/** Takes the response, or null if the run was cancelled. */
	void ended(@Nullable GatewayResponse response);

	static Mono<GatewayResponse> of(Mono<GatewayResponse> run, StageEndListener listener) {
		AtomicBoolean notified = new AtomicBoolean();
		return run.doOnNext((response) -> {
			if (notified.compareAndSet(false, true)) {
				listener.ended(response);
			}
		}).doOnCancel(() -> {
			if (notified.compareAndSet(false, true)) {
				listener.ended(null);
			}
		});
	}

}
