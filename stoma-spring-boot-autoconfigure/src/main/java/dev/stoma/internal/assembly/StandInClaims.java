package dev.stoma.internal.assembly;

import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.routing.Router;

/**
 * Keeps other stored routes off the paths of a faulty one. Its stand-in has no guards to
 * compare, so the checks that would protect the working route miss it.
 */
final class StandInClaims {

	private final ManagedModel managed;

	private final Map<CompiledRoute, RoutePlan> routes;

	StandInClaims(ManagedModel managed, Map<CompiledRoute, RoutePlan> routes) {
		this.managed = managed;
		this.routes = routes;
	}

	/**
	 * @param router has the stand-ins, each after the routes that it ties with
	 */
	void check(Router<CompiledRoute> router) {
		checkTies(router.keys());
		checkWritten(router);
	}

	private void checkTies(List<RouteKey<CompiledRoute>> keys) {
		for (int i = 1; i < keys.size(); i++) {
			RouteKey<CompiledRoute> standIn = keys.get(i);
			if (this.managed.isStandIn(standIn.route().id())) {
				for (int j = i - 1; j >= 0 && keys.get(j).compareTo(standIn) == 0; j--) {
					if (isWorking(keys.get(j)) && StoredPaths.overlap(keys.get(j), standIn)) {
						reject(keys.get(j), "It ties with", standIn);
					}
				}
			}
		}
	}

	/** The other routes were checked against the faulty one while it worked. */
	private void checkWritten(Router<CompiledRoute> router) {
		List<RouteKey<CompiledRoute>> guarded = router.keys()
			.stream()
			.filter((key) -> this.managed.standIn(key.route().id()) == ManagedModel.StandIn.MAY_HAVE_GUARDS)
			.toList();
		for (RouteKey<CompiledRoute> key : router.keys()) {
			if (isWorking(key) && Objects.equals(this.managed.storedId(key.route().id()), this.managed.written)) {
				guarded.stream()
					.filter((standIn) -> key.compareTo(standIn) < 0 && key.path().compareTo(standIn.path()) > 0
							&& StoredPaths.overlap(key, standIn))
					.findFirst()
					.ifPresent((standIn) -> reject(key, "It would take requests from", standIn));
			}
		}
	}

	private boolean isWorking(RouteKey<CompiledRoute> key) {
		return this.managed.storedId(key.route().id()) != null && !this.managed.isStandIn(key.route().id());
	}

	private void reject(RouteKey<CompiledRoute> key, String clash, RouteKey<CompiledRoute> standIn) {
		Objects.requireNonNull(this.routes.get(key.route())).reporter.reject("path", clash + " the faulty route '"
				+ standIn.route().id() + "' on " + standIn.path() + ". Mend or delete that route first");
	}

}
