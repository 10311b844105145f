package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.internal.support.http.RequestTargets;

/** Converts the filters that limit, repeat, break and cache calls. */
final class ResilienceFilters {

	private static final Map<String, String> SERIES = Map.of("SUCCESSFUL", "2xx", "REDIRECTION", "3xx", "CLIENT_ERROR",
			"4xx", "SERVER_ERROR", "5xx");

	private static final List<String> ALL_METHODS = List.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS");

	/** The Resilience4j instances that the policies name, and the file lacks. */
	final Setting addedProperties = new Setting();

	private final Setting gateway;

	private final Setting properties;

	private final List<Fallback> fallbacks = new ArrayList<>();

	private boolean usesRedis;

	ResilienceFilters(Setting gateway, Setting properties) {
		this.gateway = gateway;
		this.properties = properties;
	}

	boolean usesRedis() {
		return this.usesRedis;
	}

	void rateLimit(Definition filter, DraftRoute route) {
		NoEquivalentException.unless(
				!filter.arg("rate-limiter").exists() && filter.arg("redis-rate-limiter.replenishRate").exists(),
				"Its limits are in a RateLimiter bean. Give them to rate-limit");
		NoEquivalentException.unless(!filter.optional("redis-rate-limiter.burstCapacity", "1").equals("0"),
				"A capacity of 0 refuses every request. Use interrupt");
		DraftPolicy policy = new DraftPolicy("rate-limit", "algorithm", "token-bucket", "max",
				Values.number(filter.required("redis-rate-limiter.replenishRate")), "window", "1s", "burst",
				Values.number(filter.optional("redis-rate-limiter.burstCapacity", "1")), "cost",
				Values.number(filter.optional("redis-rate-limiter.requestedTokens", "1")), "status-code",
				filter.status(filter.optional("statusCode", "429")), "headers",
				Boolean.parseBoolean(filter.fixed(this.gateway.at("redis-rate-limiter.include-headers").text("true"))),
				"on-store-error", "allow");
		Map.of("cost", 1, "status-code", 429, "headers", true).forEach(policy.options::remove);
		Setting defaults = this.gateway.at("filter.request-rate-limiter");
		boolean denyEmpty = filter.flag("denyEmptyKey",
				Boolean.parseBoolean(filter.fixed(defaults.at("deny-empty-key").text("true"))));
		int emptyStatus = filter
			.status(filter.optional("emptyKeyStatus", defaults.at("empty-key-status-code").text("403")));
		if (filter.arg("key-resolver").text() != null) {
			route.remarks.gap(
					"The KeyResolver of RequestRateLimiter is Java code, so the limit counts by client address. Set its 'key'"
							+ (denyEmpty ? ". Spring Cloud Gateway answers a request with no key with " + emptyStatus
									: ""));
		}
		else {
			policy.options.put("key", "#{principal}");
			if (denyEmpty) {
				DraftPolicy refusal = new DraftPolicy("interrupt", "condition", "principal == null", "status-code",
						emptyStatus);
				refusal.priority = policy.priority;
				route.add(refusal);
			}
			else {
				policy.options.put("skip", "principal == null");
			}
			route.remarks.note(
					"RequestRateLimiter names no KeyResolver, so the key is the principal, and callers who have none get 403 unless deny-empty-key is false. If the application has such a bean, set 'key' and the test of the principal to match");
		}
		route.add(policy);
		this.usesRedis = true;
	}

	void retry(Definition filter, DraftRoute route) {
		filter.named("retries", "statuses", "methods", "backoff.firstBackoff", "backoff.maxBackoff", "backoff.factor",
				"backoff.basedOnPreviousValue", "jitter.randomFactor", "timeout");
		Set<Object> statuses = new LinkedHashSet<>();
		for (String series : filter.arg("series").exists() ? filter.arg("series").texts() : List.of("SERVER_ERROR")) {
			statuses.add(SERIES.getOrDefault(filter.fixed(series).toUpperCase(Locale.ROOT).replace('-', '_'), series));
		}
		filter.arg("statuses")
			.texts()
			.stream()
			.map(filter::status)
			.filter((status) -> !statuses.contains(status / 100 + "xx"))
			.forEach(statuses::add);
		boolean failures = !filter.arg("exceptions").exists() || !filter.arg("exceptions").texts().isEmpty();
		boolean covered = statuses.contains("5xx") || statuses.containsAll(List.of(502, 504));
		if (failures && !covered) {
			statuses.addAll(List.of(502, 504));
		}
		if (filter.arg("exceptions").exists() || !covered) {
			route.remarks.note(
					"retry takes a failed connection for 502 and a timeout for 504, and treats them as it does those statuses from the upstream");
		}
		DraftPolicy policy = new DraftPolicy("retry", "max-retries", Values.number(filter.optional("retries", "3")),
				"retry-on", List.copyOf(statuses), "retry-methods",
				Values.oneOrMore(filter.arg("methods").exists() ? filter.arg("methods").texts() : List.of("GET")),
				"retry-count-header", "");
		if (filter.arg("backoff").exists()) {
			backoff(filter, policy, route);
		}
		else {
			policy.options.putAll(Values.map("backoff", "fixed", "base-delay", "1ms"));
		}
		route.add(policy);
	}

	private static void backoff(Definition filter, DraftPolicy policy, DraftRoute route) {
		String factor = filter.fixed(filter.optional("backoff.factor", "2"));
		policy.options.put("base-delay", filter.duration(filter.optional("backoff.firstBackoff", "5ms")));
		if (filter.arg("backoff.maxBackoff").exists()) {
			policy.options.put("max-delay", filter.duration(filter.required("backoff.maxBackoff")));
		}
		if (factor.equals("1")) {
			policy.options.put("backoff", "fixed");
		}
		else if (!factor.equals("2")) {
			route.remarks.note("Each wait between attempts doubles, and does not grow by " + factor);
		}
		// It changes the waits only once they have reached the longest or have been
		// varied.
		filter.arg("backoff.basedOnPreviousValue").text();
	}

	void circuitBreaker(Definition filter, DraftRoute route) {
		String name = filter.fixed(filter.named("name").optional("name", route.id));
		List<Integer> statuses = filter.arg("statusCodes").texts().stream().map(filter::status).toList();
		String fallbackUri = filter.optional("fallbackUri", "");
		if (!fallbackUri.isEmpty()) {
			String uri = filter.fixed(fallbackUri);
			NoEquivalentException.unless(uri.startsWith("forward:/"), "Its fallbackUri is not a forward: path");
			DraftPolicy fallback = new DraftPolicy("fallback", "on-status",
					Stream.concat(Stream.of(502, 503, 504), statuses.stream()).distinct().sorted().toList(), "methods",
					ALL_METHODS);
			this.fallbacks.add(new Fallback(route, route.add(fallback), uri.replaceFirst("^forward:/+", "/")));
			if (!statuses.containsAll(List.of(502, 503, 504))) {
				route.remarks.note("The fallback also replaces the upstream's own 502, 503 and 504");
			}
		}
		else if (!statuses.isEmpty()) {
			route.remarks.note(
					"A response with one of the statusCodes reaches the client as it is. Spring Cloud Gateway sends 500");
		}
		route.add(new DraftPolicy("circuit-breaker", "instance", name, "failure-on", statuses));
		declareBreaker(name);
		if (!this.properties.at("spring.cloud.circuitbreaker.resilience4j.disable-time-limiter")
			.text("")
			.equalsIgnoreCase("true")) {
			route.add(timeout(filter, name));
		}
		route.remarks.note("The breaker '" + name
				+ "' and its time limit follow resilience4j.* or its defaults. A Customizer bean is not seen");
	}

	private void declareBreaker(String name) {
		Setting breakers = this.properties.at("resilience4j.circuitbreaker");
		if (!breakers.at("instances").children().containsKey(name)) {
			String instance = "resilience4j.circuitbreaker.instances."
					+ (name.matches("[\\w-]+") ? name : "[" + name + "]");
			String base = Stream.of(name, "default")
				.filter(breakers.at("configs").children()::containsKey)
				.findFirst()
				.orElse(null);
			// An instance must have some key, and 100 is the default.
			this.addedProperties.put(instance + ((base != null) ? ".base-config" : ".sliding-window-size"),
					(base != null) ? base : 100);
		}
	}

	/**
	 * Spring Cloud runs each breaker inside a time limiter, which by default allows one
	 * second.
	 */
	private DraftPolicy timeout(Definition filter, String name) {
		Setting limiters = this.properties.at("resilience4j.timelimiter");
		if (limiters.at("instances").children().containsKey(name)) {
			return new DraftPolicy("timeout", "instance", name);
		}
		String duration = limiters.at("configs." + name + ".timeout-duration")
			.text(limiters.at("configs.default.timeout-duration").text("1s"));
		return new DraftPolicy("timeout", "duration", filter.duration(duration));
	}

	void fallbackHeaders(Definition filter, DraftRoute route) {
		route.failureHeaders = Values.map("code",
				filter.optional("executionExceptionTypeHeaderName", "Execution-Exception-Type"), "message",
				filter.optional("executionExceptionMessageHeaderName", "Execution-Exception-Message"));
		filter.all();
		route.remarks.note(
				"A fallback on this route sends the gateway's error code and message, not an exception's, and no root cause");
	}

	/**
	 * Gives each fallback its upstream: that of the route which has its path, or else the
	 * application.
	 */
	void linkFallbacks(List<DraftRoute> routes) {
		for (Fallback fallback : this.fallbacks) {
			List<String> segments = RequestTargets.segments(fallback.path());
			// A controller would win in SCG, and one is likelier than a route for every
			// path.
			DraftRoute target = routes.stream()
				.filter((route) -> route != fallback.route() && route.shapes()
					.stream()
					.anyMatch((shape) -> !shape.literalPrefix().isEmpty() && shape.matches(segments)))
				.findFirst()
				.orElse(null);
			Map<String, Object> upstream = (target != null) ? new LinkedHashMap<>(target.upstream)
					: Values.map("local", true);
			if (target == null) {
				fallback.route().remarks.note("The fallback calls " + fallback.path()
						+ " in this application, so bring its controller along");
			}
			else if (!target.enabled || !target.pathSteps.isEmpty() || upstream.isEmpty() || target.match().size() > 1
					|| target.policies.stream().anyMatch((policy) -> !policy.inherited)) {
				fallback.route().policies.remove(fallback.policy());
				fallback.route().remarks.gap("Its fallback goes through the predicates and filters of route '"
						+ target.id + "'. Give a fallback policy that route's upstream or answer");
			}
			upstream.put("path", fallback.path());
			fallback.policy().options.put("upstream", upstream);
			if (target != null && !target.failureHeaders.isEmpty()) {
				fallback.policy().options.put("forward-failure", target.failureHeaders);
			}
		}
	}

	/** Switching the filter on in SCG also caches every route that does not have it. */
	void cacheByDefault(DraftRoute route) {
		if (this.gateway.at("filter.local-response-cache.enabled").text("").equalsIgnoreCase("true")
				&& !this.gateway.at("global-filter.local-response-cache.enabled").text("").equalsIgnoreCase("false")
				&& route.policies.stream().noneMatch((policy) -> policy.is("cache"))) {
			cache("", "", route);
		}
	}

	void cache(String ttl, String size, DraftRoute route) {
		Setting defaults = this.gateway.at("filter.local-response-cache");
		String lifetime = defaults.at("time-to-live").text("5m");
		String limit = defaults.at("size").text("");
		DraftPolicy policy = new DraftPolicy("cache", "ttl",
				Values.duration(ttl.isEmpty() ? lifetime : ttl, this.properties), "cacheable-statuses",
				List.of(200, 301));
		if (!(size + limit).isEmpty()) {
			policy.options.put("max-size", size.isEmpty() ? limit : size);
		}
		route.add(policy);
		route.remarks.note(
				"The cache obeys the upstream's own lifetime and does not rewrite Cache-Control. It keeps apart or passes by requests with credentials, and hits count towards rate limits");
	}

	private record Fallback(DraftRoute route, DraftPolicy policy, String path) {
	}

}
