package dev.stoma.invariants;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The model of one route of a {@link Tree}, inside its scope. */
record RouteModel(int level, Inherited scope, Inherited own) {

	/** The routes of a tree, outermost first. */
	static List<RouteModel> of(Tree tree) {
		List<RouteModel> routes = new ArrayList<>();
		Inherited scope = Inherited.global(tree.blocks().get(0));
		for (int level = 0; level < tree.levels(); level++) {
			if (level > 0) {
				scope = scope.enter(Tree.SCOPES.get(level), tree.blocks().get(2 * level), tree.edition());
			}
			routes.add(new RouteModel(level, scope,
					scope.enter("rest", tree.blocks().get(2 * level + 1), tree.edition())));
		}
		return routes;
	}

	String id() {
		return this.own.id();
	}

	Server server() {
		return this.own.block().server();
	}

	/** The enabled policies. */
	Stream<Use> uses() {
		return this.own.kept().stream().filter(Use::isEnabled);
	}

	/** The samples of all that is written on it or around it, in force or not. */
	Stream<Sample> declared() {
		return this.own.declared().stream().filter((use) -> use.state() != Use.Switch.BARE_DISABLED).map(Use::sample);
	}

	/** Whether the configuration shows that the route can reach this server. */
	boolean leadsTo(Server server) {
		return server() == server
				|| uses().map(Use::sample).anyMatch((sample) -> sample.target == server && !sample.undeclared);
	}

}
