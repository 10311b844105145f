package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

import dev.stoma.Priority;
import org.jspecify.annotations.Nullable;

/**
 * Makes one route with a {@code traffic-split} of the routes in each {@code Weight}
 * group.
 */
final class WeightGroups {

	private WeightGroups() {
	}

	static void merge(List<DraftRoute> routes) {
		Map<String, List<DraftRoute>> groups = new LinkedHashMap<>();
		for (DraftRoute route : routes) {
			if (route.weightGroup != null) {
				groups.computeIfAbsent(route.weightGroup, (first) -> new ArrayList<>()).add(route);
			}
		}
		groups.forEach((group, members) -> {
			String problem = problem(members, routes);
			if (problem != null) {
				members.forEach((member) -> member.disable("Weight group '" + group + "': " + problem,
						member.enabled || member.closable));
			}
			else if (members.size() > 1) {
				routes.set(routes.indexOf(members.get(0)), merged(RouteConverter.unique(group, routes), members));
				routes.removeAll(members);
			}
		});
	}

	private static @Nullable String problem(List<DraftRoute> members, List<DraftRoute> routes) {
		DraftRoute first = members.get(0);
		if (members.stream().allMatch((member) -> member.weight.equals(0))) {
			return "All its weights are 0";
		}
		if (members.size() == 1) {
			return null;
		}
		if (members.stream().anyMatch((member) -> !member.enabled || member.upstream.isEmpty())) {
			return "One of its routes is disabled, or has no upstream";
		}
		if (members.stream().anyMatch((member) -> !member.match().equals(first.match()))) {
			return "Its routes differ in their other predicates, and a split shares the requests of one route";
		}
		if (members.stream().anyMatch((member) -> !same(beforeSplit(member), beforeSplit(first)))) {
			return "Its routes differ in their limits, CORS or security headers, which run before the split";
		}
		boolean parted = routes.subList(routes.indexOf(first), routes.indexOf(members.get(members.size() - 1)))
			.stream()
			.anyMatch((between) -> !members.contains(between) && RouteOrder.overlap(between, first));
		return parted ? "Another route for the same requests stands between its routes" : null;
	}

	private static DraftRoute merged(String id, List<DraftRoute> members) {
		DraftRoute first = members.get(0);
		DraftRoute route = first.sameMatch(id);
		Map<String, Object> targets = new LinkedHashMap<>();
		boolean alike = members.stream().allMatch((member) -> same(member.policies, first.policies));
		route.policies.addAll(alike ? first.policies : beforeSplit(first));
		for (DraftRoute member : members) {
			targets.put(member.id, Values.map("weight", member.weight, "upstream", member.upstreamYaml()));
			route.metadata.putAll(member.metadata);
			route.remarks.all().addAll(member.remarks.all());
			for (DraftPolicy policy : member.policies) {
				if (!alike && policy.priority > Priority.ROUTING) {
					policy.onlyWhen("attr('routing.rule') == " + Values.quoted(member.id));
					route.policies.add(policy);
				}
			}
		}
		route.policies.add(0, new DraftPolicy("traffic-split", "targets", targets));
		if (route.policies.stream().anyMatch((policy) -> policy.is("rate-limit"))) {
			route.remarks.note("The routes of the group now share one rate limit, where each had its own");
		}
		return route;
	}

	private static List<DraftPolicy> beforeSplit(DraftRoute route) {
		return route.policies.stream().filter((policy) -> policy.priority <= Priority.ROUTING).toList();
	}

	private static boolean same(List<DraftPolicy> one, List<DraftPolicy> other) {
		return one.size() == other.size()
				&& IntStream.range(0, one.size()).allMatch((i) -> one.get(i).sameAs(other.get(i)));
	}

}
