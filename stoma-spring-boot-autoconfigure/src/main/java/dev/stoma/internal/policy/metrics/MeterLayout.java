package dev.stoma.internal.policy.metrics;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.WeakHashMap;
import java.util.stream.Collectors;

import dev.stoma.RouteInfo;

/**
 * What the request meters of all routes must agree on, because Prometheus wants one type
 * and one set of labels under a name.
 *
 * @param tags each custom tag's exported name, with the spellings that routes declare
 * @param histogram whether any route publishes buckets
 */
public record MeterLayout(Map<String, List<String>> tags, boolean histogram) {

	/** Keyed by route, so that a load that fails or is replaced does not count. */
	private static final Map<RouteInfo, RouteDeclaration> DECLARED = new WeakHashMap<>();

	static synchronized void declareTags(RouteInfo route, Set<String> names) {
		declaration(route).tags.addAll(names);
	}

	static synchronized void declareHistogram(RouteInfo route) {
		declaration(route).histogram = true;
	}

	static synchronized boolean hasHistogram(RouteInfo route) {
		RouteDeclaration declaration = DECLARED.get(route);
		return declaration != null && declaration.histogram;
	}

	private static RouteDeclaration declaration(RouteInfo route) {
		return DECLARED.computeIfAbsent(route, (key) -> new RouteDeclaration());
	}

	static synchronized MeterLayout of(List<RouteInfo> routes) {
		Set<String> names = new TreeSet<>();
		boolean histogram = false;
		for (RouteInfo route : routes) {
			RouteDeclaration declaration = DECLARED.get(route);
			if (declaration != null) {
				names.addAll(declaration.tags);
				histogram |= declaration.histogram;
			}
		}
		return new MeterLayout(
				names.stream().collect(Collectors.groupingBy(MeterLayout::exported, TreeMap::new, Collectors.toList())),
				histogram);
	}

	/** A tag's name as Prometheus shows it. */
	public static String exported(String name) {
		return name.replace('.', '_').replace('-', '_');
	}

	private static final class RouteDeclaration {

		final Set<String> tags = new HashSet<>();

		boolean histogram;

	}

}
