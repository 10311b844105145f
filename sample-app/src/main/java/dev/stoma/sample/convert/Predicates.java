package dev.stoma.sample.convert;

import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Converts route predicates. */
final class Predicates {

	private static final Pattern VARIABLE = Pattern.compile("\\{\\*?([A-Za-z_][\\w-]*)[:}]");

	private static final Pattern PORT = Pattern.compile(":[\\d*]+$");

	private Predicates() {
	}

	static void convert(Definition predicate, DraftRoute route) {
		switch (predicate.name) {
			case "Path" -> path(predicate, route);
			case "Host" -> host(predicate, route);
			case "Method" -> method(predicate, route);
			case "Header" ->
				anyValue("header", predicate.named("header", "regexp").required("header"), predicate, route);
			case "Query" -> anyValue("query", predicate.named("param", "regexp").required("param"), predicate, route);
			case "Cookie" -> anyValue("cookie", predicate.named("name", "regexp").required("name"), predicate, route);
			case "After" -> route.conditions.add("after(" + time(predicate.named("datetime"), "datetime") + ")");
			case "Before" -> route.conditions.add("before(" + time(predicate.named("datetime"), "datetime") + ")");
			case "Between" ->
				route.conditions.add("between(" + time(predicate.named("datetime1", "datetime2"), "datetime1") + ", "
						+ time(predicate, "datetime2") + ")");
			case "RemoteAddr" -> route.conditions.add(addresses(predicate));
			case "XForwardedRemoteAddr" -> {
				route.conditions.add(addresses(predicate));
				throw new NoEquivalentException(
						"X-Forwarded-For counts only from known proxies, and until then the condition tests the proxy's own address. List them in stoma.trusted-proxies");
			}
			case "Weight" -> {
				NoEquivalentException.unless(route.weightGroup == null, "A route can be in one group only");
				predicate.named("weight.group", "weight.weight");
				route.weight = Values.number(predicate.required("weight.weight"));
				route.weightGroup = predicate.required("weight.group");
			}
			case "CloudFoundryRouteService" ->
				Stream.of("X-CF-Forwarded-Url", "X-CF-Proxy-Signature", "X-CF-Proxy-Metadata")
					.forEach((header) -> route.conditions.add("headerMatches('" + header + "', '.*')"));
			case "ReadBody" -> throw new NoEquivalentException(
					"A route is chosen before its body is read. Write a policy that reads the body and chooses the upstream");
			default -> throw new NoEquivalentException(
					"It is not one of Spring Cloud Gateway's own. Write it as the route's 'when'");
		}
	}

	private static void path(Definition predicate, DraftRoute route) {
		NoEquivalentException.unless(route.paths.isEmpty(),
				"A request must fit each of several Path predicates, and a route has one list of paths");
		List<String> patterns = predicate.all();
		boolean finalSlash = Definition.takeFlag(patterns, true);
		route.paths.addAll(patterns);
		NoEquivalentException.unless(
				!patterns.isEmpty()
						&& patterns.stream().allMatch((path) -> path.startsWith("/") || path.startsWith("${")),
				"A pattern that does not start with a slash matches nothing in Spring Cloud Gateway");
		capture(patterns, route);
		if (!finalSlash && patterns.stream().anyMatch((path) -> !path.endsWith("**"))) {
			route.remarks
				.gap("matchTrailingSlash: false has no equivalent. The route also takes its paths with a final slash");
		}
		if (patterns.stream().anyMatch((path) -> path.length() > 1 && path.endsWith("/"))) {
			route.remarks.note("A pattern that ends in a slash also takes the path without it");
		}
	}

	private static void capture(List<String> patterns, DraftRoute route) {
		patterns.forEach((pattern) -> VARIABLE.matcher(PlaceholderText.mask(pattern))
			.results()
			.forEach((variable) -> route.variables.add(variable.group(1))));
	}

	private static void host(Definition predicate, DraftRoute route) {
		NoEquivalentException.unless(route.hosts.isEmpty(),
				"A request must fit each of several Host predicates, and a route has one list of hosts");
		List<String> patterns = predicate.all();
		capture(patterns, route);
		Set<String> ports = patterns.stream()
			.map((host) -> host.substring(PORT.matcher(host).replaceFirst("").length()))
			.collect(Collectors.toSet());
		NoEquivalentException.unless(ports.size() == 1, "Its patterns differ in their ports. Give each port a route");
		String port = ports.iterator().next();
		if (!port.isEmpty()) {
			route.conditions.add("headerMatches('Host', '.*" + port.replaceAll("\\*+", "\\\\d*") + "')");
		}
		if (!patterns.contains("**" + port)) {
			// A leading * takes one label in SCG, and any number here.
			patterns.forEach((host) -> route.hosts
				.add(PORT.matcher(host).replaceFirst("").replaceFirst("^\\*(?=\\.|$)", "{firstLabel}")));
		}
		if (patterns.stream().anyMatch(PlaceholderText::isIn)) {
			route.remarks.note(
					"If a placeholder gives a host that starts with *, that takes any number of labels here, and one in Spring Cloud Gateway");
		}
	}

	private static void method(Definition predicate, DraftRoute route) {
		List<String> methods = predicate.all()
			.stream()
			.flatMap((text) -> PlaceholderText.split(text).stream())
			.toList();
		NoEquivalentException.unless(
				methods.stream().allMatch((method) -> PlaceholderText.isIn(method) || method.matches("[A-Z]+")),
				"A method that is not in capitals matches nothing in Spring Cloud Gateway");
		if (route.methods.isEmpty()) {
			route.methods.addAll(methods);
		}
		route.methods.retainAll(methods);
		NoEquivalentException.unless(!route.methods.isEmpty(), "No method fits");
	}

	private static void anyValue(String kind, String name, Definition predicate, DraftRoute route) {
		String regex = predicate.optional("regexp", "");
		String subject = Values.quoted(name);
		NoEquivalentException.unless(!predicate.arg("predicate").exists(), "It tests with a bean");
		Values.requireJavaRegex(regex);
		if (regex.isEmpty()) {
			// In SCG, a header with an empty value counts as absent.
			route.conditions.add(kind.equals("header") ? "headerMatches(" + subject + ", '.*')"
					: kind + "(" + subject + ") != null");
		}
		else if (Values.isRe2(regex)) {
			route.conditions.add(kind + "Matches(" + subject + ", " + Values.quoted(regex) + ")");
		}
		else {
			route.conditions
				.add("%1$s(%2$s) != null and %1$s(%2$s) matches %3$s".formatted(kind, subject, Values.quoted(regex)));
			route.remarks.note("The regular expression for '" + name
					+ "' is not RE2, so it tests only the first value, commas included");
		}
	}

	private static String time(Definition predicate, String name) {
		String text = predicate.required(name).strip();
		return Values.quoted(text.matches("\\d{1,18}") ? Instant.ofEpochMilli(Long.parseLong(text)).toString() : text);
	}

	private static String addresses(Definition predicate) {
		List<String> sources = predicate.all();
		NoEquivalentException.unless(sources.stream()
			.noneMatch((source) -> source.contains(":") && !source.contains("/") && !PlaceholderText.isIn(source)),
				"Spring Cloud Gateway takes an IPv6 address with no length for its whole /32. Give the length");
		return "ipIn(" + Values.quoted(String.join(",", sources)) + ")";
	}

}
