package dev.stoma.internal.policy.circuitbreaker;

import org.jspecify.annotations.Nullable;

/** A change of one circuit's state. */
public record CircuitTransition(String name, @Nullable String key, CircuitPhase from, CircuitPhase to) {

	@Override
	public String toString() {
		return "Circuit '" + this.name + "' went from " + this.from + " to " + this.to;
	}

}
