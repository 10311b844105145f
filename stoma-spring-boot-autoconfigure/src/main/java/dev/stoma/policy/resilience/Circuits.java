package dev.stoma.policy.resilience;

import java.util.List;

import dev.stoma.internal.policy.circuitbreaker.CircuitDirectory;
import reactor.core.publisher.Mono;

import org.springframework.context.ApplicationEventPublisher;

/**
 * Lists and resets the gateway's circuits. Available as a bean.
 */
public final class Circuits {

	private final CircuitDirectory directory;

	Circuits(CircuitDirectory directory, ApplicationEventPublisher events) {
		this.directory = directory;
		directory.onTransition((transition) -> events.publishEvent(new CircuitStateChangedEvent(transition)));
	}

	/** Every circuit, by name. */
	public List<CircuitStatus> list() {
		return this.directory.snapshots().map(CircuitStatus::new).toList();
	}

	/**
	 * Closes a circuit, clears its counts and deletes its shared record. A store that
	 * fails is logged, and the circuit is still reset here.
	 * @param name as in {@link CircuitStatus#name()}
	 * @return whether there is such a circuit
	 */
	public Mono<Boolean> reset(String name) {
		return this.directory.reset(name);
	}

}
