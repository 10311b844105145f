package dev.stoma.internal.policy.circuitbreaker;

/** The three states that the gateway tells apart among Resilience4j's six. */
public enum CircuitPhase {

	CLOSED, OPEN, HALF_OPEN;

	@Override
	public String toString() {
		return (this == HALF_OPEN) ? "half-open" : (this == OPEN) ? "open" : "closed";
	}

}
