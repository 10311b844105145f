package dev.stoma.internal.policy.auth;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

import reactor.core.publisher.Mono;

/**
 * Lets concurrent look-ups of one key share a call. The call outlives any client that
 * leaves, so it must bound its own time.
 *
 * @param <V> the result
 */
public final class SingleFlight<V> {

	private static final int MAX_CALLS = 10_000;

	/** Failures are held as values: Reactor would log one for each client that left. */
	private final Map<String, CompletableFuture<Mono<V>>> calls = new ConcurrentHashMap<>();

	/**
	 * @param call must give a value or fail
	 */
	public Mono<V> run(String key, Mono<V> call) {
		return Mono.deferContextual((context) -> {
			if (this.calls.size() >= MAX_CALLS) {
				return Mono.error(AuthErrors.unavailable());
			}
			CompletableFuture<Mono<V>> own = new CompletableFuture<>();
			CompletableFuture<Mono<V>> shared = this.calls.putIfAbsent(key, own);
			if (shared == null) {
				call.single()
					.contextWrite(context)
					.map(Mono::just)
					.onErrorResume((failure) -> Mono.just(Mono.error(failure)))
					.subscribe((outcome) -> {
						// Removed first, so that later callers start a new call.
						this.calls.remove(key, own);
						own.complete(outcome);
					});
			}
			return Mono.fromFuture((shared != null) ? shared : own, true).flatMap((outcome) -> outcome);
		});
	}

}
