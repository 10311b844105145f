package dev.stoma.internal.assembly;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.Reads;
import dev.stoma.Template;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.routing.HostPattern;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.options.Suggestions;
import dev.stoma.internal.upstream.UpstreamProfile;
import org.jspecify.annotations.Nullable;

/**
 * Reports templates and prefixes that can have no effect. What several routes share is in
 * doubt only if it fits none of them.
 */
final class OptionDoubts {

	/** What people write for an expression when they forget its braces. */
	private static final Pattern UNWRAPPED = Pattern
		.compile("[#$]?\\{?\\s*((?:principal|ip|host|path|method|requestId|\\w+\\(['\"]).*?)\\s*}?");

	private static final Pattern COMPARED_TEXT = Pattern.compile("(?<![\\w.'])(path|method)\\s*[=!]=\\s*'([^']*)'");

	/** By what is declared: the report to make, or null once it has fitted a route. */
	private final Map<List<Object>, @Nullable Runnable> reports = new LinkedHashMap<>();

	private OptionDoubts() {
	}

	static void report(Collection<RoutePlan> plans) {
		OptionDoubts doubts = new OptionDoubts();
		plans.forEach(doubts::check);
		doubts.reports.values().stream().filter(Objects::nonNull).forEach(Runnable::run);
	}

	private void check(RoutePlan plan) {
		hosts(plan).flatMap((host) -> host.variableNames().stream())
			.forEach((name) -> plan.reporter.check(
					plan.shapes.stream().noneMatch((shape) -> shape.variableNames().contains(name)), "hosts",
					"The path has a variable {" + name + "} too. Rename one"));
		plan.declared.expressions().forEach((when) -> check(when, plan, plan.reporter));
		plan.steps.forEach(
				(step) -> step.expressions().forEach((expression) -> check(expression, plan, step.use().reporter())));
		plan.steps.stream()
			.filter((step) -> step.use().type().equals("grpc-web"))
			.forEach((step) -> fits(List.of(step.policy()),
					!plan.upstreams.stream().allMatch(UpstreamProfile::speaksHttp1),
					() -> step.reporter()
						.doubtUnless(false, "",
								"gRPC needs HTTP/2. Give the route's upstream 'protocol: h2c', or h2 with TLS")));
		for (UpstreamProfile upstream : plan.upstreams) {
			FaultReporter reporter = plan.reporter.within("upstream", upstream.stated());
			if (Boolean.TRUE.equals(upstream.stated().followRedirects)) {
				fits(List.of(upstream, "follow-redirects"), upstream == plan.upstream,
						() -> reporter.doubtUnless(false, "follow-redirects",
								"Only a route's own upstream decides this, for the whole route. Set it there"));
			}
			upstream.expressions()
				.forEach((option, template) -> ExpressionOption.of(option, template, false)
					.forEach((expression) -> check(expression, plan, reporter)));
			upstream.pathVariables().forEach((name) -> checkPathVariable(name, plan, reporter));
			String prefix = upstream.stated().stripPrefix;
			if (prefix != null) {
				List<String> segments = RequestTargets.segments(prefix.trim());
				fits(List.of(upstream), plan.shapes.stream().anyMatch((shape) -> shape.canStartWith(segments)),
						() -> reporter.doubtUnless(false, "strip-prefix", "No request of the route starts with "
								+ prefix.trim() + ": its full path, base-path and scopes included, is "
								+ plan.shapes.stream().map(PathShape::toString).collect(Collectors.joining(", "))
								+ ". Give the leading segments of that"));
			}
		}
	}

	private static void checkPathVariable(String name, RoutePlan plan, FaultReporter reporter) {
		boolean inEveryHost = !plan.declared.hosts().isEmpty()
				&& hosts(plan).allMatch((host) -> host.variableNames().contains(name));
		reporter.check(inEveryHost || plan.shapes.stream().allMatch((shape) -> shape.variableNames().contains(name)),
				"path", "Each path of the route, or each of its hosts, must have the variable {" + name + "}");
	}

	private static Stream<HostPattern> hosts(RoutePlan plan) {
		return plan.declared.hosts().stream().map(HostPattern::parse);
	}

	private void check(ExpressionOption expression, RoutePlan plan, FaultReporter reporter) {
		expression.arguments("param").forEach((name) -> {
			Set<String> variables = Stream
				.concat(plan.shapes.stream().flatMap((shape) -> shape.variableNames().stream()),
						hosts(plan).flatMap((host) -> host.variableNames().stream()))
				.collect(Collectors.toSet());
			fits(List.of(expression.expression(), name), variables.contains(name),
					() -> reporter.doubtUnless(false, expression.option(),
							"The route's path has no variable {" + name + "}, so param('" + name + "') is always null. "
									+ (variables.isEmpty() ? "For a query parameter, write query('" + name + "')"
											: Suggestions.remedy(name, variables))));
		});
		if (expression.names().contains("path") || expression.names().contains("method")) {
			COMPARED_TEXT.matcher(expression.expression().toString())
				.results()
				.forEach((test) -> checkComparedText(expression, test.group(1), test.group(2), reporter));
		}
		if (expression.expression() instanceof Template template && template.isLiteral()) {
			String meant = unwrappedExpression(template.toString(), expression.option());
			fits(List.of(template), meant == null,
					() -> reporter.doubtUnless(false, expression.option(),
							"This is plain text, the same for every request. To evaluate it, write \"#{" + meant
									+ "}\", with the quotes"));
		}
	}

	private void checkComparedText(ExpressionOption expression, String name, String text, FaultReporter reporter) {
		boolean isPath = name.equals("path");
		String meant = isPath ? text.replaceFirst("(?<=.)/$", "") : text.toUpperCase(Locale.ROOT);
		fits(List.of(expression.expression(), name, text), meant.equals(text) || !expression.names().contains(name),
				() -> reporter.doubtUnless(false, expression.option(),
						(isPath ? "'path' has no final slash" : "Methods are in upper case") + ", so " + name
								+ " never equals '" + text + "'. Write '" + meant + "'"));
	}

	private static @Nullable String unwrappedExpression(String text, String option) {
		Matcher match = UNWRAPPED.matcher(text.trim());
		if (!match.matches()) {
			return null;
		}
		String meant = match.group(1);
		// Outside a key, a word such as "path" is as likely to be meant as text.
		boolean plainWord = meant.equals(text.trim()) && !meant.contains("(") && !meant.equals("principal");
		try {
			return ((plainWord && !option.endsWith("key"))
					|| Template.of("#{" + meant + "}", Reads.RESPONSE).names().isEmpty()) ? null : meant;
		}
		catch (IllegalArgumentException notAnExpression) {
			return null;
		}
	}

	private void fits(List<Object> declared, boolean fits, Runnable report) {
		if (fits) {
			this.reports.put(declared, null);
		}
		else if (!this.reports.containsKey(declared)) {
			this.reports.put(declared, report);
		}
	}

}
