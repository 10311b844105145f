package dev.stoma.internal.management.views;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.PolicyFactory;
import dev.stoma.PolicyInfo;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.PolicyUse;
import org.jspecify.annotations.Nullable;

/**
 * Routes and their chains as plain maps.
 */
public final class RouteViews {

	/**
	 * A quoted string that is not the argument of a function, such as a header's name.
	 */
	private static final Pattern LITERAL = Pattern.compile(
			"(\\b(?:(?:header|query|cookie)(?:Matches)?|param|claim|attr|hasRole|hasScope|ipIn|responseHeader)\\(\\s*)?"
					+ "(?:'(?:[^']|'')*+'|\"(?:[^\"]|\"\")*+\"|\\b\\d{4,}\\b)");

	private RouteViews() {
	}

	public static List<Map<String, Object>> policyTypes(Stream<?> factories) {
		Map<String, Map<String, Object>> types = new TreeMap<>();
		factories.map((factory) -> (PolicyFactory<?>) factory)
			.forEach((factory) -> types.putIfAbsent(factory.type(),
					new TreeMap<>(Map.of("type", factory.type(), "priority", factory.priority()))));
		return List.copyOf(types.values());
	}

	public static Map<String, @Nullable Object> outline(CompiledRoute route) {
		Map<String, @Nullable Object> view = new LinkedHashMap<>();
		view.put("id", route.id());
		view.put("path", (route.paths().size() == 1) ? route.paths().get(0) : route.paths());
		view.put("methods", List.copyOf(new TreeSet<>(route.methods())));
		view.put("hosts", route.hosts());
		view.put("upstream", route.upstream());
		view.put("policyNames", route.policies().stream().map(PolicyInfo::name).toList());
		return view;
	}

	public static Map<String, @Nullable Object> detail(CompiledRoute route, OptionViews options) {
		Map<String, @Nullable Object> view = outline(route);
		view.put("when", condition(route.when()));
		view.put("metadata", options.ofValue("metadata", route.metadata()));
		view.put("policies", route.uses().stream().map((use) -> {
			Map<String, @Nullable Object> policy = policy(use);
			policy.put("options", options.ofPolicy(use));
			return policy;
		}).toList());
		return view;
	}

	static Map<String, @Nullable Object> policy(PolicyUse use) {
		Map<String, @Nullable Object> view = new LinkedHashMap<>();
		view.put("name", use.name());
		view.put("type", use.type());
		view.put("priority", use.priority());
		view.put("source", use.source().name().toLowerCase(Locale.ROOT));
		view.put("when", condition(use.declaration().getWhen()));
		view.put("skip", condition(use.declaration().getSkip()));
		return view;
	}

	/** A condition's text. If it speaks of a secret, what it compares with is hidden. */
	public static @Nullable String condition(@Nullable Predicate<GatewayExchange> condition) {
		if (!(condition instanceof Condition)) {
			return (condition != null) ? OptionViews.JAVA : null;
		}
		String text = condition.toString();
		if (!OptionViews.isSensitive(text) && !text.toLowerCase(Locale.ROOT).contains("authorization")) {
			return text;
		}
		return LITERAL.matcher(text)
			.replaceAll((literal) -> (literal.group(1) != null) ? "$0" : "'" + OptionViews.REDACTED + "'");
	}

}
