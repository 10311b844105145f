package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

import dev.stoma.internal.routing.PathShape;
import org.jspecify.annotations.Nullable;

/**
 * Converts {@code globalcors} and the {@code cors} metadata of routes, which both go by
 * path in SCG.
 */
final class CorsRules {

	private final List<Rule> rules = new ArrayList<>();

	private final Remarks general;

	CorsRules(Setting global, Remarks general) {
		this.general = general;
		// Preflights are routed by the method that they ask for.
		global.at("add-to-simple-url-handler-mapping").text();
		global.at("cors-configurations").children().forEach((key, configuration) -> {
			// Without its brackets, Boot drops the slashes of a key. Such a rule stays
			// unread, and is reported.
			if (key.startsWith("[/")) {
				add(key.substring(1, key.length() - 1), configuration, null);
			}
		});
	}

	/**
	 * @param owner the route in whose metadata the rule is
	 */
	void add(String pattern, Setting configuration, @Nullable DraftRoute owner) {
		try {
			NoEquivalentException.unless(owner != null || !PlaceholderText.isIn(pattern),
					"Its pattern is a placeholder");
			this.rules.add(new Rule(PathShape.parse(PlaceholderText.mask(pattern)), options(configuration), owner));
			this.general.note(
					"A request from an origin or with a method that CORS does not allow is forwarded. Spring Cloud Gateway refuses it with 403");
		}
		catch (IllegalArgumentException ex) {
			configuration.takeUnread("");
			this.general.gap("The CORS configuration for " + pattern + ": " + ex.getMessage());
		}
	}

	private static Map<String, Object> options(Setting configuration) {
		List<String> origins = configuration.at("allowedOrigins").texts();
		List<String> patterns = configuration.at("allowedOriginPatterns").texts();
		List<String> methods = configuration.at("allowedMethods").texts();
		Map<String, Object> options = Values.map();
		if (!origins.isEmpty() || patterns.isEmpty()) {
			options.putAll(origins.isEmpty() ? Values.map("origin-condition", "false")
					: Values.map("origins", Values.oneOrMore(origins)));
		}
		if (!patterns.isEmpty()) {
			options.put("origin-condition", patterns.contains("*") ? "true" : "origin matches "
					+ Values.quoted(patterns.stream().map(CorsRules::regex).collect(Collectors.joining("|"))));
		}
		options.put("methods", Values.oneOrMore(methods.isEmpty() ? List.of("GET", "HEAD") : methods));
		options.put("allow-headers", Values.oneOrMore(configuration.at("allowedHeaders").texts()));
		if (!configuration.at("exposedHeaders").texts().isEmpty()) {
			options.put("expose-headers", Values.oneOrMore(configuration.at("exposedHeaders").texts()));
		}
		String credentials = configuration.at("allowCredentials").text("false");
		NoEquivalentException.unless(!credentials.equals("true") || !origins.contains("*"),
				"It allows credentials for every origin, which Spring refuses too. List the origins in a cors policy");
		if (!credentials.equals("false")) {
			options.put("credentials", credentials.equals("true") ? (Object) true : credentials);
		}
		// Where the header is absent, browsers assume five seconds.
		options.put("max-age", configuration.at("maxAge").text("5") + "s");
		return options;
	}

	/** A {@code *} is any text, and a port may be {@code [*]} or a list in brackets. */
	private static String regex(String pattern) {
		NoEquivalentException.unless(!PlaceholderText.isIn(pattern),
				"An origin pattern is a placeholder. Write a cors policy with 'origins'");
		String[] parts = pattern.replaceFirst("/$", "").split(":\\[(?=[\\d*])", 2);
		String ports = (parts.length == 1) ? ""
				: parts[1].startsWith("*") ? "(:\\d+)?" : ":(" + parts[1].replace("]", "").replace(',', '|') + ")";
		return parts[0].replaceAll("[^\\w*:/-]", "\\\\$0").replace("*", ".*") + ports;
	}

	void applyTo(DraftRoute route) {
		List<PathShape> shapes = route.shapes().isEmpty() ? List.of(PathShape.parse("/**")) : route.shapes();
		Rule own = this.rules.stream().filter((rule) -> rule.owner() == route).findFirst().orElse(null);
		List<Rule> covering = this.rules.stream()
			.filter((rule) -> shapes.stream().allMatch(rule.path()::covers))
			.sorted(Comparator.comparing(Rule::path))
			.toList();
		List<Rule> partial = this.rules.stream()
			.filter((rule) -> rule.owner() == null && !covering.contains(rule)
					&& shapes.stream().anyMatch((shape) -> shape.intersect(rule.path()) != null))
			.toList();
		Rule chosen = (own != null) ? own : covering.isEmpty() ? null : covering.get(0);
		if (chosen != null) {
			add(chosen, null, route);
			if (covering.stream().anyMatch((rule) -> rule != chosen) || (own != null && route.paths.size() > 1)) {
				route.remarks.note("The CORS configuration for " + chosen.path()
						+ " applies to the whole route. In Spring Cloud Gateway, another or none may have applied to some of it");
			}
		}
		for (Rule rule : partial) {
			String prefix = "/" + String.join("/", rule.path().literalPrefix());
			boolean subtree = rule.path().toString().equals(prefix + "/**");
			boolean alone = chosen == null && partial.stream()
				.noneMatch((other) -> other != rule && other.path().intersect(rule.path()) != null);
			if (alone && (subtree || rule.path().toString().equals(prefix))) {
				add(rule, "path == " + Values.quoted(prefix)
						+ (subtree ? " or path.startsWith(" + Values.quoted(prefix + "/") + ")" : ""), route);
			}
			else {
				route.remarks.gap("The CORS configuration for " + rule.path()
						+ " covers only part of the route. Give that part a route of its own");
			}
		}
	}

	private static void add(Rule rule, @Nullable String condition, DraftRoute route) {
		DraftPolicy policy = new DraftPolicy("cors");
		if (condition != null) {
			policy.onlyWhen(condition);
		}
		policy.options.putAll(rule.options());
		policy.inherited = rule.owner() == null;
		route.policies.add(0, policy);
	}

	private record Rule(PathShape path, Map<String, Object> options, @Nullable DraftRoute owner) {
	}

}
