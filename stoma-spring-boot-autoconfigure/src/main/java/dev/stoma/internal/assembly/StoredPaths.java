package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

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

	/**
	 * Takes from each stand-in only what another route claims. Its other requests must
	 * not fall to a route without the guards of the faulty one.
	 */
	List<RouteKey<CompiledRoute>> withStandInsYielding(List<RouteKey<CompiledRoute>> all) {
		indexGuarded(all);
		Set<RouteKey<CompiledRoute>> keys = new LinkedHashSet<>(all);
		keys.removeIf((key) -> isStandIn(key) && problem(key) != null);
		Map<RouteKey<CompiledRoute>, RouteKey<CompiledRoute>> losers = new HashMap<>();
		do {
			losers.clear();
			new Router<>(keys, List.of()).forEachTie((first, second) -> {
				if (isStandIn(first) || isStandIn(second)) {
					losers.put(isStandIn(second) ? second : first, isStandIn(second) ? first : second);
				}
			});
			losers.forEach((loser, winner) -> {
				keys.remove(loser);
				Optional.ofNullable(loser.withoutMethodsOf(winner)).ifPresent(keys::add);
			});
		}
		while (!losers.isEmpty());
		return List.copyOf(keys);
	}

	private boolean isStandIn(RouteKey<CompiledRoute> key) {
		String id = storedId(key);
		return id != null && this.model.managed.standIns.contains(id);
	}

	private @Nullable String storedId(RouteKey<CompiledRoute> key) {
		return this.model.managed.storedId(key.route().id());
	}

	private void indexGuarded(List<RouteKey<CompiledRoute>> keys) {
		for (RouteKey<CompiledRoute> key : keys) {
			if (storedId(key) == null && isGuarded(plan(key))) {
				this.guarded.computeIfAbsent(text(key.lenient().path().literalPrefix()), (first) -> new ArrayList<>())
					.add(key);
			}
		}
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
		Stream<List<RouteKey<CompiledRoute>>> shorter = IntStream.range(0, prefix.size())
			.mapToObj((length) -> this.guarded.get(text(prefix.subList(0, length))))
			.filter(Objects::nonNull);
		return Stream
			.concat(shorter, this.guarded.subMap(text(prefix), text(prefix) + Character.MAX_VALUE).values().stream())
			.flatMap(List::stream)
			.filter((declared) -> takes(key, declared))
			.findFirst()
			.map((declared) -> "It would take requests from route '" + declared.route().id() + "' (" + declared.path()
					+ "), which has a guard and is not stored. Give this route another path")
			.orElse(null);
	}

	/** Another spelling counts, as an upstream may read /API as /api. */
	private static boolean takes(RouteKey<CompiledRoute> key, RouteKey<CompiledRoute> declared) {
		return overlap(key, declared) ? key.compareTo(declared) < 0
				: overlap(key.lenient(), declared.lenient()) && key.lenient().compareTo(declared.lenient()) <= 0;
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
