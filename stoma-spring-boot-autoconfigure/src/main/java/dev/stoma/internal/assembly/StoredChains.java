package dev.stoma.internal.assembly;

import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

/**
 * Checks that a stored route neither gets round the files' policies nor reads what they
 * add to a request.
 */
final class StoredChains {

	private static final List<String> READERS = List.of("header", "query", "cookie", "attr");

	private static final Pattern CALL = Pattern.compile("\\b(header|query|cookie|attr)\\s*\\(");

	private final GatewayModel model;

	private final List<PolicyUse> global;

	StoredChains(GatewayModel model, List<PolicyUse> global) {
		this.model = model;
		this.global = global.stream().filter((use) -> use.declaration().isEnabled()).toList();
	}

	/** Whether the policy's options were written in a stored route, and not in a file. */
	static boolean isStored(GatewayModel model, PolicyUse use) {
		return model.managed.storedId(use.reporter().route()) != null && use.id().startsWith("route:");
	}

	void check(RoutePlan plan) {
		for (PolicyUse inherited : this.global) {
			if (plan.declared.policies()
				.stream()
				.noneMatch((use) -> use.source() == PolicyUse.Source.GLOBAL && use.name().equals(inherited.name()))) {
				boolean replaced = plan.declared.policies()
					.stream()
					.anyMatch((use) -> use.name().equals(inherited.name()));
				plan.reporter.reject(replaced ? "policies" : "without",
						"A stored route cannot drop or replace the global policy '" + inherited.name() + "'"
								+ (replaced ? ". Give the route's policy a 'name' of its own" : ""));
			}
		}
		Set<String> added = addedByFiles(plan);
		for (RoutePlan.Step step : plan.steps) {
			if (step.use().source() != PolicyUse.Source.GLOBAL) {
				checkPriority(step, plan);
				checkReads(step, added);
				checkOracle(step, plan);
			}
		}
	}

	/**
	 * A part chooses its own path, so nothing else keeps it from those that a file's
	 * route guards.
	 */
	void checkParts(RoutePlan plan, Collection<RoutePlan> all) {
		for (RoutePlan.Step step : plan.steps) {
			if (step.use().type().equals("aggregate") && isStored(this.model, step.use())) {
				Set<Object> servers = step.policy().upstreams.stream()
					.flatMap((own) -> own.profile().servers().stream())
					.collect(Collectors.toSet());
				Set<String> guards = plan.guards(true);
				all.stream()
					.filter((other) -> this.model.managed.storedId(other.declared.id()) == null
							&& !Collections.disjoint(other.servers, servers) && !guards.containsAll(other.guards(true)))
					.findFirst()
					.ifPresent((other) -> step.reporter()
						.reject("parts", "A part would reach the upstream of route '" + other.declared.id()
								+ "' past that route's guards. Add them to this route, or declare the policy under stoma.definitions and name it here"));
			}
		}
	}

	/** The declaration in the file, if the step names a definition or a bean. */
	private @Nullable PolicyDeclaration definitionOf(RoutePlan.Step step) {
		String id = step.use().id();
		Policy named = id.startsWith("policy:") ? this.model.namedPolicies.get(id.substring("policy:".length())) : null;
		return (named != null) ? PolicyDeclaration.of(named) : null;
	}

	private void checkPriority(RoutePlan.Step step, RoutePlan plan) {
		PolicyDeclaration declaration = step.use().declaration();
		if (declaration.getPriority() == null) {
			return;
		}
		PolicyDeclaration definition = definitionOf(step);
		int usual = Objects.requireNonNullElse((definition != null) ? definition.getPriority() : null,
				declaration.getDefaultPriority());
		for (RoutePlan.Step other : plan.steps) {
			int priority = other.use().priority();
			if (other.use().source() == PolicyUse.Source.GLOBAL && other.policy().guard
					&& step.use().priority() < priority && priority <= usual) {
				step.reporter()
					.reject("priority", "A stored route cannot move a policy in front of the global '"
							+ other.use().name() + "'. Give at least " + priority);
			}
		}
	}

	/**
	 * As {@code function name}: what may hold a secret, such as an upstream's key or a
	 * token made for it.
	 */
	private Set<String> addedByFiles(RoutePlan plan) {
		Set<String> added = new HashSet<>(Set.of("header authorization"));
		for (RoutePlan.Step step : plan.steps) {
			if (!isStored(this.model, step.use())) {
				secretEdits(step).forEach((edit) -> added.add((edit.isHeader() ? "header " : "query ") + edit.name()));
				step.options().expressions.stream()
					.map(ExpressionOption::option)
					.filter((option) -> option.contains("attributes."))
					.forEach((option) -> added
						.add("attr " + option.substring(option.indexOf("attributes.") + "attributes.".length())));
			}
		}
		return added;
	}

	private static Stream<RequestEdit> secretEdits(RoutePlan.Step step) {
		return step.options().edits.stream().filter((edit) -> step.policy().authenticator == null);
	}

	private void checkReads(RoutePlan.Step step, Set<String> added) {
		PolicyDeclaration definition = definitionOf(step);
		PolicyDeclaration own = step.use().declaration();
		Stream<ExpressionOption> written = (definition == null) ? step.expressions() : Stream.concat(
				ExpressionOption.of("when", (own.getWhen() != definition.getWhen()) ? own.getWhen() : null, false),
				ExpressionOption.of("skip", (own.getSkip() != definition.getSkip()) ? own.getSkip() : null, false));
		written.forEach((expression) -> checkReads(expression, added, step.reporter()));
		for (RequestEdit edit : (definition == null) ? step.options().edits : List.<RequestEdit>of()) {
			if (edit.renamedFrom() != null && added.contains("header " + edit.renamedFrom())) {
				step.reporter().reject(edit.option(), unreadable(edit.renamedFrom()));
			}
		}
	}

	private static void checkReads(ExpressionOption expression, Set<String> added, FaultReporter reporter) {
		if (Collections.disjoint(expression.names(), READERS)) {
			return;
		}
		long plainCalls = 0;
		for (String function : READERS) {
			for (String name : expression.arguments(function).toList()) {
				plainCalls++;
				String read = switch (function) {
					case "header" -> "header " + HeaderText.canonicalName(name);
					case "cookie" -> "header cookie";
					default -> function + " " + name;
				};
				reporter.check(!added.contains(read), expression.option(), unreadable(name));
			}
		}
		// A structured template is JSON here, with its line breaks escaped.
		String text = expression.expression().toString().replaceAll("\\\\[nrt]", " ");
		reporter.check(CALL.matcher(text).results().count() == plainCalls, expression.option(),
				"In a stored route, header(), query(), cookie() and attr() take only a quoted name, as in header('x-tenant')");
	}

	/** A pattern that matches a part of a secret tells that part. */
	private void checkOracle(RoutePlan.Step step, RoutePlan plan) {
		if (step.use().type().equals("regex-threat-protection") && isStored(this.model, step.use())) {
			step.reporter()
				.check(plan.steps.stream()
					.takeWhile((outer) -> outer != step)
					.noneMatch(
							(outer) -> !isStored(this.model, outer.use()) && secretEdits(outer).findAny().isPresent()),
						"priority",
						"In a stored route, this cannot inspect what a policy from a file has added to the request. Give it a lower priority");
		}
	}

	private static String unreadable(String name) {
		return "A stored route cannot read '" + name
				+ "', which may hold a secret. To tell callers apart, use 'principal' or claim()";
	}

}
