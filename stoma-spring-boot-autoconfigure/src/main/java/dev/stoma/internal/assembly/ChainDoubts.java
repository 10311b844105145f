package dev.stoma.internal.assembly;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.upstream.UpstreamProfile;
import dev.stoma.spi.Sets;

/** Reports policies whose order on a route defeats them, as a guard inside a cache. */
final class ChainDoubts {

	private static final Set<String> CONDITIONS = Set.of("when", "skip");

	/**
	 * By policy type, what comes before an attribute's name in the option that sets it.
	 */
	private static final Map<String, String> ATTRIBUTE_OPTIONS = Map.of("assign-attributes", "attributes.",
			"http-callout", "set-attributes.");

	private ChainDoubts() {
	}

	/**
	 * @param identityAtStart whether the application may have authenticated the caller
	 */
	static void report(RoutePlan plan, Set<String> identityHeaders, boolean identityAtStart) {
		Set<String> ownIdentityHeaders = IdentityHeaders.setOn(plan);
		for (int i = 0; i < plan.steps.size(); i++) {
			RoutePlan.Step outer = plan.steps.get(i);
			plan.inside(i).forEach((inner) -> reportPair(outer, inner));
			reportForged(outer.options().edits, outer.reporter(), identityHeaders, ownIdentityHeaders);
		}
		for (UpstreamProfile upstream : plan.upstreams) {
			reportForged(RequestEdit.in(Sets.Kind.HEADERS, "headers", upstream.headers()),
					plan.reporter.within("upstream", upstream.stated()), identityHeaders, ownIdentityHeaders);
		}
		reportEarlyAttributeReads(plan);
		if (!identityAtStart) {
			reportEarlyIdentityReads(plan);
		}
	}

	private static void reportForged(List<RequestEdit> edits, FaultReporter reporter, Set<String> identityHeaders,
			Set<String> ownIdentityHeaders) {
		for (RequestEdit edit : edits) {
			boolean forged = edit.isHeader() && edit.readsOnlyClientText() && identityHeaders.contains(edit.name())
					&& !readsOneOf(edit, ownIdentityHeaders);
			reporter.doubtUnless(!forged, edit.option(), "This takes '" + edit.name()
					+ "' from the client, but the gateway tells this upstream who is calling by that header. Take it from 'principal' or claim(), or use another header");
		}
	}

	private static boolean readsOneOf(RequestEdit edit, Set<String> headers) {
		Stream<String> sources = (edit.renamedFrom() != null) ? Stream.of(edit.renamedFrom())
				: ExpressionOption.arguments(String.valueOf(edit.template()), "header");
		return sources.map(HeaderText::canonicalName).anyMatch(headers::contains);
	}

	private static void reportPair(RoutePlan.Step outer, RoutePlan.Step inner) {
		AssembledPolicy policy = inner.policy();
		String type = outer.use().type();
		if (type.equals("cache")) {
			moveOut(outer, inner, policy.controlsAccess,
					"It runs inside the cache '%s', so a hit reaches callers whom it would refuse");
			moveOut(outer, inner, policy.choosesUpstream(),
					"It chooses the upstream inside the cache '%s', which therefore stores nothing");
			moveOut(outer, inner,
					policy.redactor && inner.options().expressions.stream()
						.anyMatch((expression) -> expression.onTheWayOut() && expression.readsIdentity()),
					"It edits the response for one caller inside the cache '%s', which may serve that to others");
			moveOut(outer, inner,
					policy.redactor && inner.expressions()
						.anyMatch((expression) -> !expression.onTheWayOut() && CONDITIONS.contains(expression.option())
								&& expression.names().contains("attr")),
					"Its condition reads an attribute inside the cache '%s', which cannot know when it applies");
		}
		if (type.equals("traffic-shadow")) {
			moveOut(outer, inner, policy.guard,
					"It runs inside the shadow '%s', and so judges each copy too, which by default has no credentials");
		}
		if (type.equals("regex-threat-protection")) {
			moveOut(outer, inner, inner.use().type().equals("grpc-web"),
					"It decodes Base64 inside '%s', which therefore scans other bytes than the upstream gets");
		}
		if (type.equals("circuit-breaker")) {
			moveOut(outer, inner, policy.choosesUpstream(),
					"It chooses the upstream inside the circuit breaker '%s', so all its upstreams share one circuit");
		}
		if (outer.policy().terminal && !outer.policy().choosesUpstream() && !outer.use().isConditional()) {
			moveOut(outer, inner, policy.guard, "It never runs, because '%s' answers first");
		}
		if (outer.policy().authenticator != null) {
			for (RequestEdit edit : inner.options().edits) {
				moveOut(outer, inner, edit.copiesOtherClientText() && outer.policy().credentials.contains(edit.name()),
						"It replaces the credential that '%s' checked with other text from the client");
			}
		}
	}

	private static void moveOut(RoutePlan.Step outer, RoutePlan.Step inner, boolean doubtful, String problem) {
		if (doubtful) {
			inner.reporter()
				.doubtUnless(false, "priority",
						problem.formatted(outer.use().name()) + ". Give it a priority below " + outer.use().priority());
		}
	}

	/** A decision that is made before its attribute is set always sees null. */
	private static void reportEarlyAttributeReads(RoutePlan plan) {
		Set<String> seen = new HashSet<>();
		for (int i = 0; i < plan.steps.size(); i++) {
			RoutePlan.Step setter = plan.steps.get(i);
			String prefix = ATTRIBUTE_OPTIONS.get(setter.use().type());
			if (prefix == null) {
				continue;
			}
			for (ExpressionOption value : setter.options().expressions) {
				String name = value.option().startsWith(prefix) ? value.option().substring(prefix.length()) : null;
				if (name != null && seen.add(name)) {
					plan.steps.subList(0, i)
						.forEach((reader) -> moveOut(reader, setter, decidesBy(reader, name),
								"It sets '" + name.replace("%", "%%") + "' only after '%s' has read that attribute"));
				}
			}
		}
	}

	private static boolean decidesBy(RoutePlan.Step step, String attribute) {
		boolean decides = step.policy().guard || step.policy().choosesUpstream();
		return step.expressions()
			.filter((expression) -> !expression.onTheWayOut() && (decides || CONDITIONS.contains(expression.option())))
			.flatMap((expression) -> expression.arguments("attr"))
			.anyMatch(attribute::equals);
	}

	private static void reportEarlyIdentityReads(RoutePlan plan) {
		RoutePlan.Step first = plan.steps.stream()
			.filter((step) -> step.policy().authenticator != null)
			.findFirst()
			.orElse(null);
		if (first == null) {
			return;
		}
		for (RoutePlan.Step step : plan.steps.subList(0, plan.steps.indexOf(first))) {
			step.reporter()
				.doubtUnless(!step.use().type().equals("rbac"), "priority", "It runs before '" + first.use().name()
						+ "' has found out who is calling, and so refuses everyone. Give that policy a priority below "
						+ step.use().priority());
			step.expressions()
				.filter((expression) -> expression.readsIdentity() && !expression.onTheWayOut())
				.forEach((expression) -> step.reporter()
					.doubtUnless(false, expression.option(), "It reads the caller before '" + first.use().name()
							+ "' has found out who that is. Give it a priority above " + first.use().priority()));
		}
		plan.declared.expressions()
			.forEach((when) -> plan.reporter.doubtUnless(!when.readsIdentity(), "when", "A route is chosen before '"
					+ first.use().name() + "' runs, so the caller is not known here. Use rbac or dynamic-routing"));
	}

}
