package dev.stoma.invariants;

/** What a route removes stays removed, in both directions, whichever upstream serves. */
final class RemovalRule extends Rule {

	RemovalRule(History history) {
		super(history);
	}

	@Override
	void check() {
		for (Visit visit : this.history.visits) {
			visit.applying().filter((use) -> use.sample().withheld != null).forEach((use) -> checkRequest(visit, use));
			visit.applying().filter((use) -> use.sample().hidden != null).forEach((use) -> checkResponse(visit, use));
		}
	}

	private void checkRequest(Visit visit, Use redactor) {
		for (Arrival arrival : visit.arrivals) {
			saw(true, "withheld, " + arrival.way());
			require(!arrival.contains(redactor.sample().withheld),
					"What '" + redactor.name() + "' removes reached " + arrival.server(), visit);
		}
	}

	private void checkResponse(Visit visit, Use redactor) {
		Arrival source = visit.reply.source();
		if (source != null) {
			saw(true, "hidden, " + (visit.isReused() ? "cached" : source.way()));
		}
		saw(this.history.visits.stream()
			.anyMatch((earlier) -> earlier.load != visit.load && earlier.route.id().equals(visit.route.id())
					&& earlier.reply.contains(redactor.sample().hidden) && earlier.reply.contains("stored")),
				"hidden after a reload, though cached");
		require(!visit.reply.contains(redactor.sample().hidden),
				"What '" + redactor.name() + "' removes reached the client", visit);
	}

}
