package dev.stoma.internal.assembly;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.upstream.UpstreamProfile;
import dev.stoma.spi.Sets;

/** A route whose policies are assembled, and whose chain is still to be built. */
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

	RoutePlan(InheritedRouteOptions declared, FaultReporter reporter, PolicyAssembler policies,
			Function<Policy, DeclaredOptions> options) {
		this.declared = declared;
		this.reporter = reporter;
		this.shapes = declared.paths()
			.stream()
			.map((path) -> reporter.attempt("path", () -> PathShape.parse(path)))
			.filter(Objects::nonNull)
			.toList();
		this.steps = declared.policies()
			.stream()
			.filter((use) -> use.declaration().isEnabled())
			.sorted(Comparator.comparingInt(PolicyUse::priority))
			.map((use) -> new Step(use.withPolicy(policies.effective(use)), policies.assemble(use),
					options.apply(use.declaration()),
					reporter.faults().reporter(declared.id(), use.name(), use.reporter().declared())))
			.toList();
		this.upstream = policies.upstreams().profile(declared.upstream());
		this.upstreams = Stream
			.concat(Stream.of(this.upstream),
					this.steps.stream()
						.flatMap((step) -> step.policy().upstreams.stream())
						.map(AssembledPolicy.OwnUpstream::profile))
			.toList();
		this.servers = this.upstreams.stream()
			.flatMap((profile) -> profile.servers().stream())
			.collect(Collectors.toUnmodifiableSet());
		this.edits = Stream
			.concat(this.steps.stream().flatMap((step) -> step.options().edits.stream()),
					this.upstreams.stream()
						.flatMap((profile) -> RequestEdit.in(Sets.Kind.HEADERS, "upstream.headers", profile.headers())
							.stream()))
			.toList();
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
		return this.steps.stream()
			.filter((step) -> accessOnly ? step.policy().controlsAccess
					: step.policy().guard || step.policy().hidesData)
			.map(Step::check)
			.collect(Collectors.toUnmodifiableSet());
	}

	/**
	 * One policy on the route.
	 *
	 * @param reporter where to report what is wrong with it on this route
	 */
	record Step(PolicyUse use, AssembledPolicy policy, DeclaredOptions options, FaultReporter reporter) {

		/** Its expressions, with {@code when} and {@code skip}. */
		Stream<ExpressionOption> expressions() {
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
