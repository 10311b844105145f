package dev.stoma.invariants;

/** What a guard judged is what the upstream gets. */
final class JudgedValueRule extends Rule {

	JudgedValueRule(History history) {
		super(history);
	}

	@Override
	void check() {
		for (Visit visit : this.history.visits) {
			visit.applying().filter((use) -> use.sample().judgement != null).forEach((guard) -> check(visit, guard));
		}
	}

	private void check(Visit visit, Use guard) {
		Sample.Trick trick = visit.trick;
		saw(!visit.arrivals.isEmpty(), "judged value sent");
		saw(visit.call.caller() == Caller.EVE, "both sides absent");
		saw(trick != null && trick.sample() == guard.sample(), "second value or spelling");
		saw(trick != null && !trick.sample().guard
				&& visit.applying().anyMatch((use) -> use.sample() == trick.sample()), "value edited by a policy");
		for (Arrival arrival : visit.arrivals) {
			require(guard.sample().judgement.test(visit.call.caller(), arrival),
					"The upstream got what '" + guard.name() + "' would not have passed", visit);
		}
	}

}
