package dev.stoma.internal.policy.circuitbreaker;

import java.util.concurrent.CompletableFuture;

import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Runs steps one after another, away from the caller's thread.
 */
final class SerialTasks {

	private CompletableFuture<Void> last = CompletableFuture.completedFuture(null);

	synchronized void add(Mono<Void> step) {
		Mono<Void> guarded = step.subscribeOn(Schedulers.boundedElastic()).onErrorComplete();
		this.last = this.last.thenCompose((done) -> guarded.toFuture());
	}

	/** Completes once the steps added so far have. */
	synchronized Mono<Void> drained() {
		return Mono.fromFuture(this.last, true);
	}

}
