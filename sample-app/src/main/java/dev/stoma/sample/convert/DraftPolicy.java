package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.Priority;
import dev.stoma.internal.support.http.HeaderText;

/** A policy of a converted route. */
final class DraftPolicy {

	private static final Map<String, Integer> PRIORITIES = Map.ofEntries(
			Map.entry("secure-headers", Priority.OBSERVABILITY), Map.entry("cors", Priority.CORS),
			Map.entry("request-limit", Priority.GUARD), Map.entry("rate-limit", Priority.RATE_LIMIT),
			Map.entry("traffic-split", Priority.ROUTING), Map.entry("cache", Priority.CACHE),
			Map.entry("request-transform", Priority.REQUEST_TRANSFORM),
			Map.entry("token-relay", Priority.REQUEST_TRANSFORM), Map.entry("fallback", Priority.FALLBACK),
			Map.entry("circuit-breaker", Priority.CIRCUIT_BREAKER), Map.entry("timeout", Priority.TIMEOUT),
			Map.entry("retry", Priority.RETRY), Map.entry("response-transform", Priority.RESPONSE_TRANSFORM),
			Map.entry("resource-filter", Priority.RESPONSE_TRANSFORM), Map.entry("interrupt", Priority.DEFAULT),
			Map.entry("redirect", Priority.TERMINAL), Map.entry("mock", Priority.TERMINAL));

	private static final Set<String> RESILIENCE = Set.of("fallback", "circuit-breaker", "timeout", "retry");

	final String type;

	final Map<String, Object> options;

	/** The headers and parameters that it reads or changes. */
	final Set<String> subjects = new HashSet<>();

	int priority;

	/** Whether it comes from a setting for all routes. */
	boolean inherited;

	DraftPolicy(String type, Object... options) {
		this.type = type;
		this.options = Values.map(options);
		this.priority = Objects.requireNonNull(PRIORITIES.get(type));
	}

	DraftPolicy about(String... names) {
		Stream.of(names).map(HeaderText::canonicalName).forEach(this.subjects::add);
		return this;
	}

	boolean hasOptionEndingIn(String suffix) {
		return this.options.keySet().stream().anyMatch((option) -> option.endsWith(suffix));
	}

	boolean is(String... types) {
		return List.of(types).contains(this.type);
	}

	/**
	 * Whether the result changes if this, which is listed later, does not run inside the
	 * other.
	 */
	boolean mustFollow(DraftPolicy outer) {
		boolean sameSubject = !Collections.disjoint(this.subjects, outer.subjects);
		return switch (this.type) {
			case "secure-headers", "response-transform" -> outer.is("secure-headers", "response-transform")
					? sameSubject : this.options.containsKey("status") && RESILIENCE.contains(outer.type);
			case "request-transform", "token-relay" ->
				outer.is("fallback") || (outer.is("request-transform", "token-relay") && sameSubject);
			case "request-limit" -> outer.is("rate-limit", "request-limit");
			case "rate-limit" -> outer.is("retry", "interrupt", "request-limit");
			default -> RESILIENCE.contains(this.type) && (RESILIENCE.contains(outer.type)
					|| (outer.is("response-transform") && outer.options.containsKey("status")));
		};
	}

	/** Takes on the edits of the next transform, if their order cannot matter. */
	@SuppressWarnings("unchecked")
	boolean absorb(DraftPolicy next) {
		if (!this.type.endsWith("-transform") || !next.is(this.type) || next.inherited != this.inherited
				|| next.priority != this.priority || this.options.containsKey("when")
				|| next.options.containsKey("when") || !Collections.disjoint(this.subjects, next.subjects)) {
			return false;
		}
		this.subjects.addAll(next.subjects);
		next.options.forEach((option, value) -> this.options.merge(option, value, (own, added) -> {
			if (own instanceof List<?> list) {
				return Stream.concat(list.stream(), ((List<?>) added).stream()).toList();
			}
			Map<String, Object> both = new LinkedHashMap<>((Map<String, Object>) own);
			both.putAll((Map<String, Object>) added);
			return both;
		}));
		return true;
	}

	void onlyWhen(String condition) {
		this.options.merge("when", condition, (own, added) -> added + " and (" + own + ")");
	}

	boolean sameAs(DraftPolicy other) {
		return other.is(this.type) && this.priority == other.priority && this.options.equals(other.options);
	}

	/**
	 * The YAML of a list. Policies of one type get names, or the later would replace the
	 * earlier.
	 */
	static List<Object> toYaml(List<DraftPolicy> policies, List<DraftPolicy> outer) {
		Map<String, Integer> counts = new HashMap<>();
		outer.forEach((policy) -> counts.merge(policy.type, 1, Integer::sum));
		List<Object> list = new ArrayList<>();
		for (DraftPolicy policy : policies) {
			Map<String, Object> yaml = Values.map("type", policy.type);
			int count = counts.merge(policy.type, 1, Integer::sum);
			if (count > 1) {
				yaml.put("name", policy.type + "-" + count);
			}
			if (policy.priority != Objects.requireNonNull(PRIORITIES.get(policy.type))) {
				yaml.put("priority", policy.priority);
			}
			yaml.putAll(policy.options);
			list.add(yaml);
		}
		return list;
	}

}
