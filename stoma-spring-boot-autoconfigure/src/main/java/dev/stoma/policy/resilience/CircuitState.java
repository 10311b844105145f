package dev.stoma.policy.resilience;

/**
 * The state of a circuit.
 */
public enum CircuitState {

	/** Requests pass. */
	CLOSED("closed"),

	/** Requests are refused. */
	OPEN("open"),

	/** A few requests pass as probes. */
	HALF_OPEN("half-open");

	private final String text;

	CircuitState(String text) {
		this.text = text;
	}

	/** {@code closed}, {@code open} or {@code half-open}. */
	@Override
	public String toString() {
		return this.text;
	}

}
