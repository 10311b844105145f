package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.internal.routing.ApplicationHandler;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.routing.Router;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;

/**
 * Checks that no stored route takes requests from Actuator, the application, or a
 * declared route that has a guard.
 */
final class StoredPaths {

	private final GatewayModel model;

	private final Map<CompiledRoute, RoutePlan> routes;

	/** The guarded declared routes, by the part of their path that is spelled out. */
	private final NavigableMap<String, List<RouteKey<CompiledRoute>>> guarded = new TreeMap<>();

	StoredPaths(GatewayModel model, Map<CompiledRoute, RoutePlan> routes) {
		this.model = model;
		this.routes = routes;
	}

	void check(Router<CompiledRoute> router) {
		List<RouteKey<CompiledRoute>> stored = new ArrayList<>();
		for (RouteKey<CompiledRoute> key : router.keys()) {
			if (this.model.managed.storedId(key.route().id()) != null) {
				stored.add(key);
			}
			else if (isGuarded(plan(key))) {
				this.guarded.computeIfAbsent(text(key.path().literalPrefix()), (first) -> new ArrayList<>()).add(key);
			}
		}
		List<List<String>> reserved = this.model.reservedPaths.stream().map(RequestTargets::segments).toList();
		// The binder moves a faulty route out of the way, by an order that no stored one
		// can have.
		stored.stream().filter((key) -> key.order() > Integer.MIN_VALUE / 2).forEach((key) -> check(key, reserved));
	}

	/**
	 * A global limit that lets any caller in holds on the stored route too. A policy's
	 * own paths come before all.
	 */
	private static boolean isGuarded(RoutePlan plan) {
		return plan.declared.order() == Integer.MIN_VALUE || plan.steps.stream()
			.anyMatch((step) -> step.policy().controlsAccess
					|| (step.policy().guard && step.use().source() != PolicyUse.Source.GLOBAL));
	}

	private void check(RouteKey<CompiledRoute> key, List<List<String>> reserved) {
		List<String> prefix = key.path().literalPrefix();
		if (reserved.stream().anyMatch((path) -> Collections.indexOfSubList(prefix, path) == 0)) {
			plan(key).reporter.reject("path", "A stored route cannot take Actuator's paths");
		}
		for (ApplicationHandler handler : this.model.applicationHandlers) {
			if (takes(key, handler)) {
				plan(key).reporter.reject("path", "A stored route cannot take requests from the application's own "
						+ handler + ". Give this route another path");
				break;
			}
		}
		Stream<List<RouteKey<CompiledRoute>>> shorter = IntStream.range(0, prefix.size())
			.mapToObj((length) -> this.guarded.get(text(prefix.subList(0, length))))
			.filter(Objects::nonNull);
		Stream.concat(shorter, this.guarded.subMap(text(prefix), text(prefix) + Character.MAX_VALUE).values().stream())
			.flatMap(List::stream)
			.filter((declared) -> key.compareTo(declared) < 0 && overlap(key, declared))
			.findFirst()
			.ifPresent((declared) -> plan(key).reporter.reject("path",
					"It would take requests from route '" + declared.route().id() + "' (" + declared.path()
							+ "), which has a guard and is not stored. Give this route another path"));
	}

	/**
	 * A handler of every path is a fallback. One that wins over a wildcard route is
	 * settled by {@link ShadowedHandlers}.
	 */
	private boolean takes(RouteKey<CompiledRoute> key, ApplicationHandler handler) {
		if (handler.path().intersect(key.path()) == null
				|| (handler.path().isOpenEnded() && handler.path().literalPrefix().isEmpty())) {
			return false;
		}
		boolean givesWay = this.model.preferControllers && key.order() >= 0 && key.host().isEmpty()
				&& handler.path().compareTo(key.path()) < 0;
		return !givesWay && (handler.methods().isEmpty() || handler.methods().stream().anyMatch(key::allowsMethod));
	}

	private static boolean overlap(RouteKey<CompiledRoute> one, RouteKey<CompiledRoute> other) {
		return (one.methods().isEmpty() || other.methods().isEmpty()
				|| !Collections.disjoint(one.methods(), other.methods()))
				&& one.hostPattern().mayOverlap(other.hostPattern()) && one.path().intersect(other.path()) != null;
	}

	private static String text(List<String> segments) {
		return segments.stream().map((segment) -> Percent.encode(segment) + "/").collect(Collectors.joining());
	}

	private RoutePlan plan(RouteKey<CompiledRoute> key) {
		return Objects.requireNonNull(this.routes.get(key.route()));
	}

}
