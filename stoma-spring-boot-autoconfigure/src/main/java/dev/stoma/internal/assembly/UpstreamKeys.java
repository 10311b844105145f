package dev.stoma.internal.assembly;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.Upstream;
import dev.stoma.internal.upstream.UpstreamProfile;

/** Names the upstreams that a route's policies choose or call, each differently. */
final class UpstreamKeys {

	/** For upstreams that no policy declared. No other gateway can know them. */
	private static final Cache<Upstream, String> UNDECLARED = Caffeine.newBuilder()
		.weakKeys()
		.executor(Runnable::run)
		.build();

	private final Map<Upstream, String> keys = new HashMap<>(0);

	/** By key; the route's own upstream has the empty one. */
	private final Map<String, UpstreamProfile> profiles = new HashMap<>(2);

	UpstreamKeys(RoutePlan plan) {
		this.profiles.put("", plan.upstream);
		if (plan.upstreams.size() > 1) {
			addPolicyUpstreams(plan);
		}
	}

	private void addPolicyUpstreams(RoutePlan plan) {
		Map<String, Long> uses = plan.steps.stream()
			.flatMap((step) -> step.policy().upstreams.stream())
			.distinct()
			.map(AssembledPolicy.OwnUpstream::name)
			.filter(Objects::nonNull)
			.collect(Collectors.groupingBy(Function.identity(), Collectors.counting()));
		for (RoutePlan.Step step : plan.steps) {
			for (AssembledPolicy.OwnUpstream own : step.policy().upstreams) {
				String name = Objects.requireNonNullElse(own.name(), "upstream");
				// A unique name is used alone, to match the keys that 1.0.0 stored.
				String wanted = (own.name() != null && uses.getOrDefault(name, 0L) == 1) ? name
						: step.use().name() + "." + name;
				this.keys.computeIfAbsent(own.upstream(), (upstream) -> claim(wanted, own.profile()));
			}
		}
	}

	private String claim(String wanted, UpstreamProfile profile) {
		String key = wanted;
		for (int i = 2; this.profiles.putIfAbsent(key, profile) != null; i++) {
			key = wanted + "-" + i;
		}
		return key;
	}

	String keyOf(Upstream upstream) {
		String key = this.keys.get(upstream);
		return (key != null) ? key : UNDECLARED.get(upstream, (unknown) -> UUID.randomUUID().toString());
	}

	Map<String, UpstreamProfile> profiles() {
		return this.profiles;
	}

}
