package dev.stoma.policy.resilience;

import org.jspecify.annotations.Nullable;

/**
 * A circuit's change of state. It is published as a Spring event, and given to the
 * policy's listener, off the event loop and in order for each circuit.
 */
public final class CircuitStateChangedEvent {

	private final String name;

	private final @Nullable String key;

	private final CircuitState from;

	private final CircuitState to;

	CircuitStateChangedEvent(String name, @Nullable String key, CircuitState from, CircuitState to) {
		this.name = name;
		this.key = key;
		this.from = from;
		this.to = to;
	}

	/** The circuit's name in Resilience4j's registry, which ends with any key. */
	public String name() {
		return this.name;
	}

	/** The key, if the circuit is for one. */
	public @Nullable String key() {
		return this.key;
	}

	/** The state before. */
	public CircuitState from() {
		return this.from;
	}

	/** The state now. */
	public CircuitState to() {
		return this.to;
	}

	@Override
	public String toString() {
		return "Circuit '" + this.name + "' went from " + this.from + " to " + this.to;
	}

}
