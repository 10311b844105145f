package dev.stoma.sample.convert;

import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.routing.RouteKey;

/** Keeps "the first route that fits wins", where the most specific would. */
final class RouteOrder {

	private RouteOrder() {
	}

	/**
	 * Gives a route a higher order only if it would otherwise take requests from an
	 * earlier one.
	 */
	static void assign(List<DraftRoute> routes) {
		List<List<RouteKey<DraftRoute>>> keys = routes.stream().map(RouteOrder::keys).toList();
		for (int later = 0; later < routes.size(); later++) {
			DraftRoute route = routes.get(later);
			route.order = 0;
			for (int earlier = 0; earlier < later; earlier++) {
				for (RouteKey<DraftRoute> first : keys.get(earlier)) {
					for (RouteKey<DraftRoute> second : keys.get(later)) {
						if (overlap(first, second)) {
							boolean wins = isKnown(first.route()) && isKnown(route) && first.compareTo(second) < 0;
							route.order = Math.max(route.order, first.route().order + (wins ? 0 : 1));
						}
					}
				}
			}
		}
	}

	/** In SCG, GET does not imply HEAD. That matters if a later route takes HEAD. */
	static void leaveHeadToLaterRoutes(List<DraftRoute> routes) {
		List<List<RouteKey<DraftRoute>>> keys = routes.stream().map(RouteOrder::keys).toList();
		for (int i = 0; i < routes.size(); i++) {
			List<RouteKey<DraftRoute>> implied = keys.get(i).stream().filter(RouteKey::headByImplication).toList();
			if (!implied.isEmpty() && keys.subList(i + 1, keys.size())
				.stream()
				.flatMap(List::stream)
				.anyMatch(
						(key) -> !key.headByImplication() && implied.stream().anyMatch((head) -> overlap(head, key)))) {
				routes.get(i).conditions.add("method != 'HEAD'");
			}
		}
	}

	/** Whether some request may fit both. Conditions are taken to hold. */
	static boolean overlap(DraftRoute one, DraftRoute other) {
		List<RouteKey<DraftRoute>> others = keys(other);
		return keys(one).stream().anyMatch((first) -> others.stream().anyMatch((second) -> overlap(first, second)));
	}

	private static boolean overlap(RouteKey<DraftRoute> one, RouteKey<DraftRoute> other) {
		return (one.methods().isEmpty() || other.methods().isEmpty()
				|| !Collections.disjoint(one.methods(), other.methods()))
				&& one.hostPattern().mayOverlap(other.hostPattern()) && one.path().intersect(other.path()) != null;
	}

	private static boolean isKnown(DraftRoute route) {
		return Stream.of(route.paths, route.hosts, route.methods)
			.flatMap(List::stream)
			.noneMatch(PlaceholderText::isIn);
	}

	/** What a placeholder hides is taken to fit every request. */
	private static List<RouteKey<DraftRoute>> keys(DraftRoute route) {
		try {
			List<PathShape> paths = route.paths.stream()
				.map((path) -> PathShape.parse(PlaceholderText.isIn(path)
						? path.substring(0, path.lastIndexOf('/', path.indexOf("${")) + 1) + "**" : path))
				.toList();
			return RouteKey.of(route, 0, known(route.hosts), paths, Set.copyOf(known(route.methods)),
					!route.conditions.isEmpty());
		}
		catch (IllegalArgumentException ex) {
			// The check of the result reports it.
			return List.of();
		}
	}

	private static List<String> known(List<String> values) {
		return values.stream().anyMatch(PlaceholderText::isIn) ? List.of() : values;
	}

}
