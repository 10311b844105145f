package dev.stoma.policy.resilience;

import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.context.ApplicationEventPublisher;

/**
 * Lists and resets the gateway's circuits. Available as a bean.
 */
public final class Circuits {

	private final Set<CircuitGroup> groups = ConcurrentHashMap.newKeySet();

	private final ApplicationEventPublisher events;

	Circuits(ApplicationEventPublisher events) {
		this.events = events;
	}

	/** Every circuit, by name. */
	public List<CircuitStatus> list() {
		return this.groups.stream()
			.flatMap(CircuitGroup::statuses)
			.sorted(Comparator.comparing(CircuitStatus::name))
			.toList();
	}

	/**
	 * Closes a circuit, clears its counts and deletes its shared record. A store that
	 * fails is logged, and the circuit is still reset here.
	 * @param name as in {@link CircuitStatus#name()}
	 * @return whether there is such a circuit
	 */
	public Mono<Boolean> reset(String name) {
		return Flux.fromIterable(this.groups)
			.concatMapIterable((group) -> group.circuits().filter((circuit) -> circuit.name().equals(name)).toList())
			.concatMap((circuit) -> circuit.reset().thenReturn(circuit))
			.count()
			.map((count) -> count > 0);
	}

	void add(CircuitGroup group) {
		this.groups.add(group);
	}

	void remove(CircuitGroup group) {
		this.groups.remove(group);
	}

	void publish(CircuitStateChangedEvent event) {
		this.events.publishEvent(event);
	}

}
