package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.upstream.UpstreamProfile;
import dev.stoma.spi.Sets;

/**
 * A route whose policies are assembled, and whose chain is still to be built.
 * <p>
 * A table may have 50,000 routes, so the code that runs for every plan uses loops:
 * streams would take most of a load's time and memory.
 */
final class RoutePlan {

	final InheritedRouteOptions declared;

	final FaultReporter reporter;

	final List<PathShape> shapes;

	/** The enabled policies, outermost first. */
	final List<Step> steps;

	final UpstreamProfile upstream;

	/** The route's own upstream, and those of its policies. */
	final List<UpstreamProfile> upstreams;

	final Set<Object> servers;

	/** What its policies and upstreams set on the request. */
	final List<RequestEdit> edits;

	private final Set<String> accessGuards;

	RoutePlan(InheritedRouteOptions declared, FaultReporter reporter, PolicyAssembler policies,
			Function<Policy, DeclaredOptions> options) {
		this.declared = declared;
		this.reporter = reporter;
		List<PathShape> parsed = new ArrayList<>();
		for (String path : declared.paths()) {
			Optional.ofNullable(reporter.attempt("path", () -> PathShape.parse(path))).ifPresent(parsed::add);
		}
		this.shapes = List.copyOf(parsed);
		this.steps = steps(declared, reporter.faults(), policies, options);
		this.upstream = policies.upstreams().profile(declared.upstream());
		List<UpstreamProfile> profiles = new ArrayList<>(List.of(this.upstream));
		List<RequestEdit> allEdits = new ArrayList<>();
		for (Step step : this.steps) {
			step.policy().upstreams.forEach((own) -> profiles.add(own.profile()));
			allEdits.addAll(step.options().edits);
		}
		Set<Object> allServers = new HashSet<>();
		for (UpstreamProfile profile : profiles) {
			allServers.addAll(profile.servers());
			if (!profile.headers().isEmpty()) {
				allEdits.addAll(RequestEdit.in(Sets.Kind.HEADERS, "upstream.headers", profile.headers()));
			}
		}
		this.upstreams = List.copyOf(profiles);
		this.servers = Set.of(allServers.toArray());
		this.edits = List.copyOf(allEdits);
		this.accessGuards = checks(true);
	}

	private static List<Step> steps(InheritedRouteOptions declared, Faults faults, PolicyAssembler policies,
			Function<Policy, DeclaredOptions> options) {
		List<PolicyUse> uses = new ArrayList<>(declared.policies());
		uses.sort(Comparator.comparingInt(PolicyUse::priority));
		List<Step> steps = new ArrayList<>(uses.size());
		for (PolicyUse use : uses) {
			if (use.declaration().isEnabled()) {
				steps.add(new Step(use.withPolicy(policies.effective(use)), policies.assemble(use),
						options.apply(use.declaration()),
						faults.reporter(declared.id(), use.name(), use.reporter().declared())));
			}
		}
		return List.copyOf(steps);
	}

	List<Step> inside(int index) {
		return this.steps.subList(index + 1, this.steps.size());
	}

	/**
	 * Whether fallbacks, and only they, call an upstream of their own outside this
	 * policy.
	 */
	boolean isOnlyInsideFallbacks(int index) {
		return this.steps.subList(0, index)
			.stream()
			.filter((step) -> step.policy().upstreams.stream().anyMatch((upstream) -> upstream.name() == null))
			.map((step) -> step.use().type())
			.distinct()
			.toList()
			.equals(List.of("fallback"));
	}

	/**
	 * Text for each guard and each policy that hides data, equal for those that do the
	 * same.
	 */
	Set<String> guards(boolean accessOnly) {
		return accessOnly ? this.accessGuards : checks(false);
	}

	private Set<String> checks(boolean accessOnly) {
		Set<String> checks = new HashSet<>();
		for (Step step : this.steps) {
			if (accessOnly ? step.policy().controlsAccess : step.policy().guard || step.policy().hidesData) {
				checks.add(step.check());
			}
		}
		return Set.of(checks.toArray(String[]::new));
	}

	/**
	 * One policy on the route.
	 *
	 * @param reporter where to report what is wrong with it on this route
	 */
	record Step(PolicyUse use, AssembledPolicy policy, DeclaredOptions options, FaultReporter reporter) {

		/** Its expressions, with {@code when} and {@code skip}. */
		Stream<ExpressionOption> expressions() {
			if (!this.use.isConditional()) {
				return this.options.expressions.stream();
			}
			return Stream
				.of(ExpressionOption.of("when", this.use.declaration().getWhen(), false),
						ExpressionOption.of("skip", this.use.declaration().getSkip(), false),
						this.options.expressions.stream())
				.flatMap(Function.identity());
		}

		private String check() {
			Function<Object, String> identity = (code) -> Integer.toHexString(System.identityHashCode(code));
			String digest = this.policy.checkDigest;
			if (digest == null) {
				digest = Digests
					.sha256Hex(OptionFields.describe(List.of(this.use.type(), this.use.options()), identity));
				this.policy.checkDigest = digest;
			}
			PolicyDeclaration declaration = this.use.declaration();
			return !this.use.isConditional() ? digest : digest
					+ OptionFields.describe(Arrays.asList(declaration.getWhen(), declaration.getSkip()), identity);
		}

		/** A digest of its type, options and conditions. */
		String digest(Function<Object, String> code) {
			PolicyDeclaration declaration = this.use.declaration();
			return Digests.sha256Hex(OptionFields.describe(
					Arrays.asList(this.use.type(), this.use.options(), declaration.getWhen(), declaration.getSkip()),
					code));
		}

	}

}
