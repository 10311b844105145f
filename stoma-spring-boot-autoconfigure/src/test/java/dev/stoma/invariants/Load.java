package dev.stoma.invariants;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * What the gateway made of a tree, at start-up or on a reload.
 *
 * @param refusal the report of faults; null if the tree is in service
 * @param serving the names of each route's policies, as the gateway then lists them
 */
record Load(Tree tree, List<String> warnings, @Nullable String refusal, Map<String, List<String>> serving) {

	/** Whether a warning has all these parts, and says where in the file it arises. */
	boolean warns(String... parts) {
		return this.warnings.stream()
			.anyMatch((warning) -> warning.contains(", line ") && Stream.of(parts).allMatch(warning::contains));
	}

	/** Whether a warning says that the policy is in the wrong place on the route. */
	boolean warnsOfPlace(RouteModel route, Use use) {
		return warns("route '%s', policy '%s', option 'priority'".formatted(route.id(), use.name()),
				"Give it a priority");
	}

	@Override
	public String toString() {
		return this.tree + ((this.refusal != null) ? this.refusal
				: this.warnings.stream()
					.filter((warning) -> !warning.contains("No route uses"))
					.collect(Collectors.joining("\n")));
	}

}
