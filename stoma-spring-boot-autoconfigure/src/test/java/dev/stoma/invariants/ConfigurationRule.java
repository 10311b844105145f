package dev.stoma.invariants;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Configuration does what it seems to, or says so. */
final class ConfigurationRule extends Rule {

	ConfigurationRule(History history) {
		super(history);
	}

	@Override
	void check() {
		Load serving = null;
		for (Load load : this.history.loads) {
			saw(serving != null, (load.refusal() == null) ? "reload applied" : "reload refused");
			if (load.refusal() == null) {
				serving = load;
				RouteModel.of(load.tree()).forEach((route) -> checkAccepted(load, route));
			}
			else {
				saw(load.tree().edition() == 2 && load.refusal().contains("priority"), "place refused");
				saw(load.tree().edition() == 2 && load.refusal().contains("is plain text"), "option refused");
				saw(load.refusal().contains("'stray'"), "stray name refused");
				require(load.refusal().lines().skip(1).allMatch((fault) -> fault.contains(", line ")),
						"A fault has no line", load);
			}
			if (serving != null) {
				checkPolicies(serving.tree(), load);
			}
		}
		this.history.visits.forEach(this::checkAnswer);
	}

	/** The routes have the policies of the last tree that was accepted, and no others. */
	private void checkPolicies(Tree accepted, Load load) {
		Map<String, List<String>> expected = new TreeMap<>();
		RouteModel.of(accepted)
			.forEach((route) -> expected.put(route.id(), route.uses().map(Use::name).sorted().toList()));
		Map<String, List<String>> actual = new TreeMap<>(load.serving());
		actual.replaceAll((id, names) -> names.stream().sorted().toList());
		require(actual.equals(expected), "The routes have " + actual + " and not " + expected, load);
	}

	private void checkAccepted(Load load, RouteModel route) {
		require(!"stray".equals(route.scope().without()) && !"stray".equals(route.own().without()),
				"A 'without' that drops nothing was accepted", load);
		require(load.tree().edition() == 1 || route.uses().noneMatch((use) -> load.warnsOfPlace(route, use)),
				"Edition 2 only warned of a policy in the wrong place", load);
		route.uses().filter((use) -> use.sample().doubtful).forEach((use) -> {
			saw(true, "option warned of");
			require(load.tree().edition() == 1, "Edition 2 accepted the doubtful '" + use.name() + "'", load);
			// A policy that a reload keeps need not warn again.
			require(this.history.loads.subList(0, this.history.loads.indexOf(load) + 1)
				.stream()
				.anyMatch((any) -> any.warns("policy '" + use.name() + "', option '")),
					"The doubtful '" + use.name() + "' was accepted in silence", load);
		});
	}

	/** A guard behind a policy that always answers has no effect. */
	private void checkAnswer(Visit visit) {
		boolean alwaysAnswered = visit.applying()
			.filter((use) -> use.sample().answers)
			.allMatch((use) -> use.state() == Use.Switch.ON);
		if (visit.reply.isSuccess() && visit.reply.source() == null && alwaysAnswered) {
			for (Use guard : visit.refusing(visit.route)) {
				saw(true, "guard that never runs");
				require(guard.sample().shield || visit.load.warnsOfPlace(visit.route, guard),
						"'" + guard.name() + "' never runs, and nothing says so", visit);
			}
		}
	}

}
