package dev.stoma.invariants;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** All that happened in one case, in order. */
final class History {

	final Answer.Sharing sharing;

	final List<Load> loads = new ArrayList<>();

	final List<Visit> visits = new ArrayList<>();

	private final List<Object> events = new ArrayList<>();

	History(Answer.Sharing sharing) {
		this.sharing = sharing;
	}

	void add(Load load) {
		this.loads.add(load);
		this.events.add(load);
	}

	void add(Visit visit) {
		this.visits.add(visit);
		this.events.add(visit);
	}

	List<Arrival> arrivals() {
		return this.visits.stream().flatMap((visit) -> visit.arrivals.stream()).toList();
	}

	@Override
	public String toString() {
		return this.events.stream().map(Object::toString).collect(Collectors.joining("\n"));
	}

}
