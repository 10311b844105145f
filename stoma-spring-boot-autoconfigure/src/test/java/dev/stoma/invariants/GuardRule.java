package dev.stoma.invariants;

import java.util.List;

/** A guard is never lost unawares. */
final class GuardRule extends Rule {

	GuardRule(History history) {
		super(history);
	}

	@Override
	void check() {
		this.history.loads.stream().filter((load) -> load.refusal() == null).forEach(this::checkReplacements);
		this.history.visits.forEach(this::checkRefusals);
		this.history.visits.stream().filter((visit) -> visit.meant != visit.route).forEach(this::checkSpelling);
	}

	private void checkReplacements(Load load) {
		for (RouteModel route : RouteModel.of(load.tree())) {
			for (Inherited block : List.of(route.scope(), route.own())) {
				for (Use lost : block.lost()) {
					saw(true, "guard replaced with a warning");
					require(load.warns("route '" + block.id() + "'", "'name'", "without: [" + lost.name() + "]"),
							"'" + lost.name() + "' is replaced in silence", load);
				}
			}
		}
	}

	private void checkRefusals(Visit visit) {
		List<Use> guards = visit.refusing(visit.route);
		saw(guards.isEmpty() && !visit.arrivals.isEmpty() && visit.applying().anyMatch((use) -> use.sample().guard),
				"guard passed");
		for (Use guard : guards) {
			saw(true, "guard must refuse");
			saw(guard.state() != Use.Switch.ON, "conditional guard must refuse");
			saw(visit.route.uses().filter((use) -> use.name().equals(guard.name())).count() > 1,
					"stacked guard must refuse");
			saw(visit.applying().anyMatch((use) -> use.sample().target != null), "guard beside a second upstream");
			// A guard inside an aggregate judges only the part, and start-up says so.
			require(visit.arrivals.isEmpty() || (visit.arrivals.stream().allMatch(Arrival::isPart)
					&& visit.load.warnsOfPlace(visit.route, guard)), "The request got past '" + guard.name() + "'",
					visit);
			require(!visit.isReused() || guard.sample().shield || visit.load.warnsOfPlace(visit.route, guard),
					"A cache answered a caller whom '" + guard.name() + "' refuses", visit);
		}
	}

	/**
	 * Another route carries the request, but a server may take it for the guarded one's.
	 */
	private void checkSpelling(Visit visit) {
		for (Use guard : visit.refusing(visit.meant)) {
			saw(visit.refusing(visit.route).isEmpty() && visit.meant.leadsTo(visit.chosenServer()),
					"guarded path in another spelling");
			for (Arrival arrival : visit.arrivals) {
				require(!visit.meant.leadsTo(arrival.server()) || !visit.route.leadsTo(arrival.server()),
						"Another spelling of the path got past '" + guard.name() + "'", visit);
			}
		}
	}

}
