package dev.stoma.policy.resilience;

import dev.stoma.internal.policy.circuitbreaker.CircuitDirectory;
import dev.stoma.test.TestGateway;

import org.springframework.context.ApplicationEventPublisher;

/** Adds to a test gateway the beans that auto-configuration would. */
public final class TestCircuits {

	private final CircuitDirectory directory = new CircuitDirectory();

	public final Circuits circuits;

	public TestCircuits(ApplicationEventPublisher events) {
		this.circuits = new Circuits(this.directory, events);
	}

	public TestGateway.Builder addTo(TestGateway.Builder builder) {
		return builder.bean("circuitDirectory", this.directory).bean("circuits", this.circuits);
	}

}
