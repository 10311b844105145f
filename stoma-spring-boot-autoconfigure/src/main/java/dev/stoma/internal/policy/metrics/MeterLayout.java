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

	/** Keyed by route, so that a load that fails or is replaced has no say. */
	private static final Map<RouteInfo, Wishes> WISHES = new WeakHashMap<>();

	static synchronized void declareTags(RouteInfo route, Set<String> names) {
		wishes(route).tags.addAll(names);
	}

	static synchronized void declareHistogram(RouteInfo route) {
		wishes(route).histogram = true;
	}

	static synchronized boolean hasHistogram(RouteInfo route) {
		Wishes wishes = WISHES.get(route);
		return wishes != null && wishes.histogram;
	}

	private static Wishes wishes(RouteInfo route) {
		return WISHES.computeIfAbsent(route, (key) -> new Wishes());
	}

	static synchronized MeterLayout of(List<RouteInfo> routes) {
		Set<String> names = new TreeSet<>();
		boolean histogram = false;
		for (RouteInfo route : routes) {
			Wishes wishes = WISHES.get(route);
			if (wishes != null) {
				names.addAll(wishes.tags);
				histogram |= wishes.histogram;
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

	private static final class Wishes {

		final Set<String> tags = new HashSet<>();

		boolean histogram;

	}

}
