package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Moves what every route has from {@code default-filters} or {@code globalcors} to
 * {@code stoma.policies}.
 */
final class SharedPolicies {

	private SharedPolicies() {
	}

	/** Takes the policies that can move without a change in meaning out of the routes. */
	static List<DraftPolicy> extract(List<DraftRoute> routes) {
		List<DraftPolicy> shared = new ArrayList<>();
		// A policy is known to load only if an enabled route has it.
		boolean worthwhile = routes.size() > 1 && routes.stream().anyMatch((route) -> route.enabled);
		for (DraftPolicy policy : worthwhile ? List.copyOf(routes.get(0).policies) : List.<DraftPolicy>of()) {
			// A shared limit or cache would be one for all routes.
			if (policy.inherited
					&& !policy.is("rate-limit", "interrupt", "cache", "fallback", "circuit-breaker", "timeout")
					&& routes.stream().allMatch((route) -> movable(policy, route) != null)) {
				routes.forEach((route) -> route.policies.remove(movable(policy, route)));
				shared.add(policy);
			}
		}
		return shared;
	}

	/**
	 * The route's copy of the policy, if it may run before the route's own of the same
	 * priority.
	 */
	private static @Nullable DraftPolicy movable(DraftPolicy policy, DraftRoute route) {
		for (DraftPolicy own : route.unreadable ? List.<DraftPolicy>of() : route.policies) {
			if (own.sameAs(policy)) {
				return own;
			}
			if (own.priority == policy.priority && policy.mustFollow(own)) {
				return null;
			}
		}
		return null;
	}

}
