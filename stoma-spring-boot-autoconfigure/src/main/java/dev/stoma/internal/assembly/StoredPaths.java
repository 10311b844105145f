package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;

import dev.stoma.internal.routing.ApplicationHandler;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.routing.Router;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;

/**
 * Checks that no stored route takes requests from Actuator, the application, or a
 * declared route that has a guard.
 */
final class StoredPaths {

	private final GatewayModel model;

	private final Map<CompiledRoute, RoutePlan> routes;

	/** The guarded declared routes, by the part of their path that is spelled out. */
	private final NavigableMap<String, List<RouteKey<CompiledRoute>>> guarded = new TreeMap<>();

	private final List<List<String>> reserved;

	StoredPaths(GatewayModel model, Map<CompiledRoute, RoutePlan> routes) {
		this.reserved = model.reservedPaths.stream().map(RequestTargets::segments).toList();
		this.model = model;
		this.routes = routes;
	}

	void check(Router<CompiledRoute> router) {
		indexGuarded(router.keys());
		for (RouteKey<CompiledRoute> key : router.keys()) {
			// The binder moves a faulty route out of the way, by an order that no stored
			// one can have.
			String problem = (storedId(key) != null && key.order() > Integer.MIN_VALUE / 2) ? problem(key) : null;
			if (problem != null) {
				plan(key).reporter.reject("path", problem);
			}
		}
	}

	private @Nullable String storedId(RouteKey<CompiledRoute> key) {
		return this.model.managed.storedId(key.route().id());
	}

	private void indexGuarded(List<RouteKey<CompiledRoute>> keys) {
		for (RouteKey<CompiledRoute> key : keys) {
			if (isProtected(this.model, plan(key))) {
				this.guarded.computeIfAbsent(text(key.lenient().path().literalPrefix()), (first) -> new ArrayList<>())
					.add(key);
			}
		}
	}

	/**
	 * Whether it is a declared route with a guard. A global limit that lets any caller in
	 * does not count, as it holds on the stored route too. A policy's own paths come
	 * before all.
	 */
	static boolean isProtected(GatewayModel model, RoutePlan plan) {
		return model.managed.storedId(plan.declared.id()) == null
				&& (plan.declared.order() == Integer.MIN_VALUE || plan.steps.stream()
					.anyMatch((step) -> step.policy().controlsAccess
							|| (step.policy().guard && step.use().source() != PolicyUse.Source.GLOBAL)));
	}

	private @Nullable String problem(RouteKey<CompiledRoute> key) {
		List<String> spelled = key.path().literalPrefix();
		if (this.reserved.stream().anyMatch((path) -> Collections.indexOfSubList(spelled, path) == 0)) {
			return "A stored route cannot take Actuator's paths";
		}
		for (ApplicationHandler handler : this.model.applicationHandlers) {
			if (takes(key, handler)) {
				return "A stored route cannot take requests from the application's own " + handler
						+ ". Give this route another path";
			}
		}
		List<String> prefix = key.lenient().path().literalPrefix();
		List<RouteKey<CompiledRoute>> near = new ArrayList<>();
		for (int length = 0; length < prefix.size(); length++) {
			near.addAll(this.guarded.getOrDefault(text(prefix.subList(0, length)), List.of()));
		}
		String start = text(prefix);
		this.guarded.subMap(start, start + Character.MAX_VALUE).values().forEach(near::addAll);
		for (RouteKey<CompiledRoute> declared : near) {
			if (takes(key, declared)) {
				return "It would take requests from route '" + declared.route().id() + "' (" + declared.path()
						+ "), which has a guard and is not stored. Give this route another path";
			}
		}
		return null;
	}

	/** Another spelling counts, as an upstream may read /API as /api. */
	private static boolean takes(RouteKey<CompiledRoute> key, RouteKey<CompiledRoute> declared) {
		return overlap(key, declared) ? key.compareTo(declared) < 0
				: overlap(key.lenient(), declared.lenient()) && key.lenient().compareTo(declared.lenient()) <= 0;
	}

	/**
	 * A handler that wins over a wildcard route is settled by {@link ShadowedHandlers}.
	 */
	private boolean takes(RouteKey<CompiledRoute> key, ApplicationHandler handler) {
		if (handler.path().intersect(key.path()) == null || handler.isFallback()) {
			return false;
		}
		boolean givesWay = this.model.preferControllers && key.order() >= 0 && key.host().isEmpty()
				&& handler.path().compareTo(key.path()) < 0;
		return !givesWay && (handler.methods().isEmpty() || handler.methods().stream().anyMatch(key::allowsMethod));
	}

	static boolean overlap(RouteKey<CompiledRoute> one, RouteKey<CompiledRoute> other) {
		return (one.methods().isEmpty() || other.methods().isEmpty()
				|| !Collections.disjoint(one.methods(), other.methods()))
				&& one.hostPattern().mayOverlap(other.hostPattern()) && one.path().intersect(other.path()) != null;
	}

	private static String text(List<String> segments) {
		StringBuilder text = new StringBuilder();
		segments.forEach((segment) -> text.append(Percent.encode(segment)).append('/'));
		return text.toString();
	}

	private RoutePlan plan(RouteKey<CompiledRoute> key) {
		return Objects.requireNonNull(this.routes.get(key.route()));
	}

}
