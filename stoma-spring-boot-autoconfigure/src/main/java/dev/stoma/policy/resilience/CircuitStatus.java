package dev.stoma.policy.resilience;

import java.time.Instant;
import java.util.List;

import dev.stoma.internal.policy.circuitbreaker.CircuitSnapshot;
import org.jspecify.annotations.Nullable;

/**
 * One circuit, as it was when {@link Circuits#list()} was called.
 */
public final class CircuitStatus {

	private final String name;

	private final List<String> routes;

	private final @Nullable String key;

	private final CircuitState state;

	private final int failures;

	private final @Nullable Instant openUntil;

	private final boolean shared;

	CircuitStatus(CircuitSnapshot circuit) {
		this.name = circuit.name();
		this.routes = circuit.routes();
		this.key = circuit.key();
		this.state = CircuitState.valueOf(circuit.state().name());
		this.failures = circuit.failures();
		this.openUntil = circuit.openUntil();
		this.shared = circuit.shared();
	}

	/** The name in Resilience4j's registry, which ends with any key. */
	public String name() {
		return this.name;
	}

	/** The ids of the routes that use it. */
	public List<String> routes() {
		return this.routes;
	}

	/** The key, if the circuit is for one. */
	public @Nullable String key() {
		return this.key;
	}

	/** The state. An open circuit whose time is up stays so until the next request. */
	public CircuitState state() {
		return this.state;
	}

	/** Failures in a row; for a configured instance, failures in its window. */
	public int failures() {
		return this.failures;
	}

	/** When an open circuit admits a probe, unless it was forced open. */
	public @Nullable Instant openUntil() {
		return this.openUntil;
	}

	/** Whether other gateways hear when it opens. */
	public boolean isShared() {
		return this.shared;
	}

}
