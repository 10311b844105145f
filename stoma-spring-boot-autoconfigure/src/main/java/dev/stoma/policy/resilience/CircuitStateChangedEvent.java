package dev.stoma.policy.resilience;

import dev.stoma.internal.policy.circuitbreaker.CircuitTransition;
import org.jspecify.annotations.Nullable;

/**
 * A circuit's change of state. It is published as a Spring event, and given to the
 * policy's listener, off the event loop and in order for each circuit.
 */
public final class CircuitStateChangedEvent {

	private final CircuitTransition transition;

	CircuitStateChangedEvent(CircuitTransition transition) {
		this.transition = transition;
	}

	/** The circuit's name in Resilience4j's registry, which ends with any key. */
	public String name() {
		return this.transition.name();
	}

	/** The key, if the circuit is for one. */
	public @Nullable String key() {
		return this.transition.key();
	}

	/** The state before. */
	public CircuitState from() {
		return CircuitState.valueOf(this.transition.from().name());
	}

	/** The state now. */
	public CircuitState to() {
		return CircuitState.valueOf(this.transition.to().name());
	}

	@Override
	public String toString() {
		return this.transition.toString();
	}

}
