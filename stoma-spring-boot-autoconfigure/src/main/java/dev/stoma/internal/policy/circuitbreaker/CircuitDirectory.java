package dev.stoma.internal.policy.circuitbreaker;

import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A bean that lists all of a gateway's circuits. */
public final class CircuitDirectory {

	private final Set<CircuitGroup> groups = ConcurrentHashMap.newKeySet();

	private final List<Consumer<CircuitTransition>> listeners = new CopyOnWriteArrayList<>();

	public void onTransition(Consumer<CircuitTransition> listener) {
		this.listeners.add(listener);
	}

	/** Every circuit, by name. */
	public Stream<CircuitSnapshot> snapshots() {
		return this.groups.stream().flatMap(CircuitGroup::statuses).sorted(Comparator.comparing(CircuitSnapshot::name));
	}

	/** Closes the circuits of this name, and says whether there was one. */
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

	void publish(CircuitTransition transition) {
		this.listeners.forEach((listener) -> listener.accept(transition));
	}

}
