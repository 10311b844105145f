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

	static Mono<GatewayResponse> of(Mono<GatewayResponse> run, StageEndListener ending) {
		AtomicBoolean told = new AtomicBoolean();
		return run.doOnNext((response) -> {
			if (told.compareAndSet(false, true)) {
				ending.ended(response);
			}
		}).doOnCancel(() -> {
			if (told.compareAndSet(false, true)) {
				ending.ended(null);
			}
		});
	}

}
