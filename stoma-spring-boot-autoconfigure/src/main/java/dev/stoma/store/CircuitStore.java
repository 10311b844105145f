package dev.stoma.store;

import java.time.Instant;
import java.util.Map;

import reactor.core.publisher.Mono;

/**
 * Tells gateways of each other's open circuits. Implementations must not block.
 */
public interface CircuitStore {

	/** Records that a circuit is open. The record ends by itself at {@code until}. */
	Mono<Void> open(String name, Instant until);

	/** Deletes a circuit's record, if it has one. */
	Mono<Void> close(String name);

	/** The circuits that are open now, each with the time until which it is. */
	Mono<Map<String, Instant>> openCircuits();

	/**
	 * Whether other gateways see this store. If not, it is not worth writing or polling.
	 */
	default boolean isShared() {
		return true;
	}

}
