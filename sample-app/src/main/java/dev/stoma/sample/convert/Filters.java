package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;

import dev.stoma.internal.support.http.HopByHop;

/** Converts filters. Those with many arguments have classes of their own. */
final class Filters {

	private static final String REQUEST = "request-transform";

	private static final String RESPONSE = "response-transform";

	private final Setting gateway;

	private final ResilienceFilters resilience;

	Filters(Setting gateway, ResilienceFilters resilience) {
		this.gateway = gateway;
		this.resilience = resilience;
	}

	void convert(Definition filter, DraftRoute route) {
		switch (filter.name) {
			case "StripPrefix" -> route.pathSteps.strip(parts(filter.named("parts")), route.shapes());
			case "PrefixPath" -> route.pathSteps.prefix(filter.named("prefix").required("prefix"));
			case "RewritePath" -> route.pathSteps.rewrite(filter.named("regexp", "replacement").required("regexp"),
					filter.required("replacement"));
			case "SetPath" -> route.pathSteps.set(filter.named("template").required("template"));
			case "PreserveHostHeader" -> route.preservesHost = true;
			case "SetRequestHostHeader" -> {
				route.hostHeader = filter.named("host").required("host");
				route.preservesHost = true;
			}
			case "AddRequestHeader" -> put(REQUEST, "add-headers", filter, route);
			case "SetRequestHeader" -> setRequestHeader(filter, route);
			case "AddRequestHeadersIfNotPresent" -> addIfAbsent(filter, route);
			case "MapRequestHeader" -> {
				String from = filter.named("fromHeader", "toHeader").required("fromHeader");
				route.add(new DraftPolicy(REQUEST, "copy-headers", Map.of(from, filter.required("toHeader")))
					.about(from, filter.required("toHeader")));
			}
			case "RemoveRequestHeader" -> remove(REQUEST, "remove-headers", filter, route);
			case "AddRequestParameter" -> addParameter(filter, route);
			case "RemoveRequestParameter" -> remove(REQUEST, "remove-query", filter, route);
			case "RewriteRequestParameter" -> {
				String name = filter.named("name", "replacement").required("name");
				NoEquivalentException.unless(!filter.required("replacement").isEmpty(),
						"An empty value would remove the parameter");
				route.add(new DraftPolicy(REQUEST, "when", "query(" + Values.quoted(name) + ") != null", "set-query",
						Map.of(name, filter.required("replacement")))
					.about(name, "?"));
			}
			case "AddResponseHeader" -> addResponseHeader(filter, route);
			case "SetResponseHeader" -> put(RESPONSE, "set-headers", filter, route);
			case "RemoveResponseHeader" -> remove(RESPONSE, "remove-headers", filter, route);
			case "RewriteResponseHeader" -> {
				String name = filter.named("name", "regexp", "replacement").required("name");
				route.add(new DraftPolicy(RESPONSE, "replace-headers",
						Map.of(name, Values.replacement(filter.required("regexp"), filter.required("replacement"))))
					.about(name));
			}
			case "DedupeResponseHeader" -> dedupe(filter.named("name", "strategy"), route);
			case "RewriteLocationResponseHeader" ->
				rewriteLocation(filter.named("stripVersion", "locationHeaderName", "hostValue", "protocols"), route);
			case "SetStatus" -> setStatus(filter.named("status"), route);
			case "RedirectTo" -> redirect(filter.named("status", "url", "includeRequestParams"), route);
			case "SecureHeaders" ->
				SecureHeadersFilter.convert(filter, this.gateway.at("filter.secure-headers"), route);
			case "RequestSize" ->
				route.add(new DraftPolicy("request-limit", "max-size", size(filter.optional("maxSize", "5000000"))));
			case "RequestHeaderSize" -> headerSize(filter.named("maxSize"), route);
			case "RemoveJsonAttributesResponseBody" -> removeAttributes(filter, route);
			case "TokenRelay" -> tokenRelay(filter.named("name"), route);
			case "RequestRateLimiter" -> this.resilience.rateLimit(filter, route);
			case "Retry" -> this.resilience.retry(filter, route);
			case "CircuitBreaker" -> this.resilience.circuitBreaker(filter, route);
			case "FallbackHeaders" -> this.resilience.fallbackHeaders(filter, route);
			case "LocalResponseCache" -> this.resilience.cache(
					filter.named("timeToLive", "size").optional("timeToLive", ""), filter.optional("size", ""), route);
			case "CacheRequestBody" -> {
				filter.all();
				route.remarks
					.note("CacheRequestBody is dropped: it only serves Java code, and any policy can read the body");
			}
			case "SaveSession" -> route.remarks.gap(
					"SaveSession has no equivalent. If the upstream reads the WebSession, write a policy that saves it");
			case "RequestHeaderToRequestUri", "SetRequestUri" -> throw new NoEquivalentException(
					"An upstream's address is never taken from the request. List the addresses in dynamic-routing");
			case "ModifyRequestBody", "ModifyResponseBody" -> throw new NoEquivalentException(
					"It runs Java code. Write a policy with Body.editJson, or use assign-content");
			case "JsonToGrpc" -> throw new NoEquivalentException("JSON is not transcoded to gRPC");
			default -> throw new NoEquivalentException(
					"It is not one of Spring Cloud Gateway's own, and may have been the route's guard. Write it as a policy");
		}
	}

	private static int parts(Definition filter) {
		String parts = filter.fixed(filter.optional("parts", "1"));
		NoEquivalentException.unless(parts.matches("\\d{1,3}"), "Its argument is not a number of segments");
		return Integer.parseInt(parts);
	}

	private static void headerSize(Definition filter, DraftRoute route) {
		if (route.policies.stream().anyMatch((outer) -> outer.is(REQUEST) && outer.hasOptionEndingIn("-headers"))) {
			route.remarks.note(
					"request-limit measures the headers as the client sent them, before the filters that precede RequestHeaderSize");
		}
		route.add(new DraftPolicy("request-limit", "max-header-size", size(filter.optional("maxSize", "16000"))));
	}

	private static String size(String text) {
		return text.matches("\\d+") ? text + "B" : text;
	}

	private static void put(String type, String option, Definition filter, DraftRoute route) {
		String name = filter.named("name", "value").required("name");
		DraftPolicy policy = new DraftPolicy(type, option,
				Map.of(name, Values.template(filter.required("value"), route.variables)));
		// Parameters are sent in the order in which they were added.
		route.add(option.endsWith("query") ? policy.about(name, "?") : policy.about(name));
	}

	private static void remove(String type, String option, Definition filter, DraftRoute route) {
		String name = filter.named("name").required("name");
		// Neither gateway passes on a hop-by-hop header.
		if (option.endsWith("query") || !HopByHop.isStandard(name)) {
			route.add(new DraftPolicy(type, option, List.of(name)).about(name));
		}
	}

	private static void setRequestHeader(Definition filter, DraftRoute route) {
		if (filter.named("name", "value").required("name").equalsIgnoreCase("host")) {
			route.hostHeader = filter.required("value");
		}
		else {
			put(REQUEST, "set-headers", filter, route);
		}
	}

	private static void addParameter(Definition filter, DraftRoute route) {
		put(REQUEST, "add-query", filter, route);
		if (PlaceholderText.mask(filter.required("value")).matches(".*[%&+].*")) {
			route.remarks.note("The value of the parameter '" + filter.required("name")
					+ "' is percent-encoded here, and its %, & or + may have been sent as it is by Spring Cloud Gateway");
		}
	}

	private static void addIfAbsent(Definition filter, DraftRoute route) {
		Map<String, List<String>> headers = new LinkedHashMap<>();
		for (String pair : filter.all()) {
			int colon = PlaceholderText.mask(pair).indexOf(':');
			NoEquivalentException.unless(colon > 0, "Each argument must be name:value");
			headers.computeIfAbsent(pair.substring(0, colon), (first) -> new ArrayList<>())
				.add(Values.template(pair.substring(colon + 1), route.variables));
		}
		headers.forEach((name, values) -> route
			.add(new DraftPolicy(REQUEST, "when", "not headerMatches(" + Values.quoted(name) + ", '.*')", "add-headers",
					Map.of(name, (values.size() == 1) ? values.get(0) : values))
				.about(name)));
	}

	private static void addResponseHeader(Definition filter, DraftRoute route) {
		if (filter.named("name", "value", "override").flag("override", true)) {
			put(RESPONSE, "add-headers", filter, route);
			return;
		}
		String name = filter.required("name");
		String value = Values.template(filter.required("value"), route.variables);
		NoEquivalentException.unless(!value.contains("#{"), "With override: false, the value cannot hold variables");
		route.add(new DraftPolicy(RESPONSE, "add-headers", Map.of(name,
				"#{(responseHeader(" + Values.quoted(name) + ") ?: '') == '' ? " + Values.quoted(value) + " : ''}"))
			.about(name));
	}

	private static void dedupe(Definition filter, DraftRoute route) {
		String keep = filter.fixed(filter.optional("strategy", "RETAIN_FIRST"))
			.toLowerCase(Locale.ROOT)
			.replaceFirst("^retain[-_]?", "");
		for (String name : filter.required("name").strip().split(" +", -1)) {
			route.add(new DraftPolicy(RESPONSE, "dedupe-headers", Map.of(name, keep)).about(name));
		}
	}

	private static void rewriteLocation(Definition filter, DraftRoute route) {
		String name = filter.optional("locationHeaderName", "Location");
		String host = filter.optional("hostValue", "");
		String strip = filter.fixed(filter.optional("stripVersion", "AS_IN_REQUEST"))
			.toUpperCase(Locale.ROOT)
			.replace('-', '_');
		String address = "^((?:" + filter.optional("protocols", "https?|ftps?").replace("(?:", "(").replace("(", "(?:")
				+ ")://)[^:/]+(?::\\d+)?";
		String kept = Values.quoted(address + "(?=/)");
		String stripped = Values.quoted(address + "(?:/v\\d+)?(?=/)");
		String replacement = "'$1' + " + (host.isEmpty() ? "header('Host')" : Values.quoted(host));
		UnaryOperator<String> rewrite = (regex) -> "responseHeader(" + Values.quoted(name) + ")?.replaceFirst(" + regex
				+ ", " + replacement + ")";
		String expression = switch (strip) {
			case "NEVER_STRIP" -> rewrite.apply(kept);
			case "ALWAYS_STRIP" -> rewrite.apply(stripped);
			case "AS_IN_REQUEST" ->
				"path matches '/v\\d+/.*' ? " + rewrite.apply(kept) + " : " + rewrite.apply(stripped);
			default -> throw new NoEquivalentException("'" + strip + "' is not a way to treat the version");
		};
		NoEquivalentException.unless(!strip.equals("AS_IN_REQUEST") || route.pathSteps.isEmpty(),
				"AS_IN_REQUEST reads a path that an earlier filter has changed. Choose NEVER_STRIP or ALWAYS_STRIP");
		route.add(new DraftPolicy(RESPONSE, "set-headers", Map.of(name, "#{" + expression + "}")).about(name));
	}

	private void setStatus(Definition filter, DraftRoute route) {
		String status = filter.required("status");
		DraftPolicy policy = new DraftPolicy(RESPONSE, "status", filter.status(status)).about(":status");
		String original = this.gateway.at("set-status.original-status-header-name").text("");
		if (!original.isEmpty()) {
			policy.about(original).options.put("set-headers", Map.of(original, "[#{status}]"));
		}
		route.add(policy);
	}

	private static void redirect(Definition filter, DraftRoute route) {
		DraftPolicy policy = new DraftPolicy("redirect", "to", filter.required("url"), "status",
				filter.status(filter.required("status")));
		if (filter.flag("includeRequestParams", false)) {
			NoEquivalentException.unless(
					route.policies.stream()
						.noneMatch((outer) -> outer.is(REQUEST) && outer.hasOptionEndingIn("-query")),
					"A redirect keeps the query as the client sent it, and an earlier filter edits it");
			policy.options.put("keep-query", true);
		}
		// In SCG, the redirect is sent before the filters outside it could edit it.
		route.policies.removeIf((outer) -> outer.is(REQUEST, RESPONSE, "secure-headers", "resource-filter", "retry",
				"fallback", "circuit-breaker", "timeout"));
		route.add(policy);
	}

	private static void removeAttributes(Definition filter, DraftRoute route) {
		List<String> fields = filter.all();
		NoEquivalentException.unless(!Definition.takeFlag(fields, false),
				"Fields cannot be removed at every depth. List their paths in resource-filter");
		route.add(new DraftPolicy("resource-filter", "mode", "deny", "fields",
				fields.stream().map((field) -> field.replace(".", "\\.")).toList(), "content-types",
				List.of("application/json")));
		route.remarks.note(
				"resource-filter also removes the fields from the objects of a top-level array, and refuses a body over 5 MB");
	}

	private static void tokenRelay(Definition filter, DraftRoute route) {
		String registration = filter.optional("name", "");
		route.add((registration.isEmpty() ? new DraftPolicy("token-relay")
				: new DraftPolicy("token-relay", "registration-id", registration))
			.about("Authorization"));
		route.remarks.note(
				"token-relay needs an application with spring-boot-starter-oauth2-client. In the standalone gateway, use oidc-login");
	}

}
