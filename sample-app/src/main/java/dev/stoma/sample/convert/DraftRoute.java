package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import dev.stoma.internal.routing.PathShape;
import org.jspecify.annotations.Nullable;

/** A route while it is being converted. */
final class DraftRoute {

	final Remarks remarks;

	final List<String> paths = new ArrayList<>();

	final List<String> hosts = new ArrayList<>();

	final List<String> methods = new ArrayList<>();

	final List<String> conditions = new ArrayList<>();

	/** The variables that its predicates capture. */
	final Set<String> variables = new HashSet<>();

	/** In the order of the filters, the outermost first. */
	final List<DraftPolicy> policies = new ArrayList<>();

	/** Empty if a policy answers. */
	final Map<String, Object> upstream = new LinkedHashMap<>();

	final Map<String, Object> metadata = new LinkedHashMap<>();

	final PathSteps pathSteps = new PathSteps();

	String id;

	int order;

	boolean enabled = true;

	/** Whether it was disabled although all its predicates are known. */
	boolean closable;

	/**
	 * Whether its conditions and policies must be left out, because they would not even
	 * be read.
	 */
	boolean unreadable;

	/** Whether the filter that is being converted is a default filter. */
	boolean inDefaults;

	boolean preservesHost;

	@Nullable String hostHeader;

	@Nullable String weightGroup;

	Object weight = 0;

	/** The headers in which it tells its upstream why another route fell back on it. */
	Map<String, Object> failureHeaders = Map.of();

	DraftRoute(String id) {
		this.id = id;
		this.remarks = new Remarks("route '" + id + "'");
	}

	/**
	 * Adds the policy for the next filter, with a priority that keeps it inside those
	 * that it must follow.
	 */
	DraftPolicy add(DraftPolicy policy) {
		policy.inherited = this.inDefaults;
		if (answersItself()) {
			return policy;
		}
		this.policies.stream()
			.filter(policy::mustFollow)
			.forEach((outer) -> policy.priority = Math.max(policy.priority, outer.priority));
		for (int i = this.policies.size() - 1; i >= 0; i--) {
			DraftPolicy earlier = this.policies.get(i);
			if (earlier.absorb(policy)) {
				return earlier;
			}
			if (!earlier.type.endsWith("-transform") || policy.mustFollow(earlier)) {
				break;
			}
		}
		this.policies.add(policy);
		return policy;
	}

	boolean answersItself() {
		return this.policies.stream().anyMatch((policy) -> policy.is("redirect"));
	}

	/**
	 * Switches the route off, and says why.
	 * @param matchKnown whether it is known which requests the route took
	 */
	void disable(String reason, boolean matchKnown) {
		this.remarks.gap(reason + ". The route is disabled"
				+ (matchKnown ? "" : ", and its requests go to any later route that fits"));
		this.closable = matchKnown && (this.enabled || this.closable);
		this.enabled = false;
	}

	/** A route for the same requests, with nothing else. */
	DraftRoute sameMatch(String id) {
		DraftRoute twin = new DraftRoute(id);
		twin.paths.addAll(this.paths);
		twin.hosts.addAll(this.hosts);
		twin.methods.addAll(this.methods);
		twin.conditions.addAll(this.conditions);
		return twin;
	}

	/** The keys that say which requests it takes. */
	Map<String, Object> match() {
		Map<String, Object> yaml = Values.map("path", Values.oneOrMore(this.paths));
		if (!this.hosts.isEmpty()) {
			yaml.put("hosts", Values.oneOrMore(this.hosts));
		}
		if (!this.methods.isEmpty()) {
			yaml.put("methods", Values.oneOrMore(this.methods));
		}
		if (!this.conditions.isEmpty() && !this.unreadable) {
			yaml.put("when", String.join(" and ", this.conditions));
		}
		return yaml;
	}

	/** Its parsed paths; empty if a placeholder or a fault hides them. */
	List<PathShape> shapes() {
		try {
			return this.paths.stream().anyMatch(PlaceholderText::isIn) ? List.of()
					: this.paths.stream().map(PathShape::parse).toList();
		}
		catch (IllegalArgumentException ex) {
			return List.of();
		}
	}

	Object upstreamYaml() {
		return this.upstream.keySet().equals(Set.of("url")) ? Objects.requireNonNull(this.upstream.get("url"))
				: this.upstream;
	}

	Map<String, Object> toYaml(List<DraftPolicy> shared) {
		Map<String, Object> yaml = this.enabled ? Values.map() : Values.map("enabled", false);
		yaml.putAll(match());
		if (this.order != 0) {
			yaml.put("order", this.order);
		}
		if (!this.policies.isEmpty() && !this.unreadable) {
			yaml.put("policies", DraftPolicy.toYaml(this.policies, shared));
		}
		if (!this.upstream.isEmpty() && !this.unreadable) {
			yaml.put("upstream", upstreamYaml());
		}
		if (!this.metadata.isEmpty()) {
			yaml.put("metadata", this.metadata);
		}
		return yaml;
	}

}
