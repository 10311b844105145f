package dev.stoma.internal.assembly;

import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;

import dev.stoma.Policy;
import dev.stoma.PolicyInfo;
import dev.stoma.RouteContext;
import dev.stoma.RouteInfo;
import dev.stoma.internal.fault.Site;
import dev.stoma.internal.lifecycle.Holdings;
import dev.stoma.internal.observe.ChainBuilder;
import dev.stoma.internal.observe.Instruments;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.upstream.AssembledUpstream;
import dev.stoma.internal.upstream.UpstreamAssembler;

/**
 * Compiles one route into its chain.
 */
final class RouteCompiler {

	private final PolicyAssembler policies;

	private final Holdings holdings;

	private final Instruments instruments;

	RouteCompiler(PolicyAssembler policies, Holdings holdings, Instruments instruments) {
		this.instruments = instruments;
		this.policies = policies;
		this.holdings = holdings;
	}

	List<RouteKey<CompiledRoute>> compile(Inheritance declared, Site site) {
		List<PathShape> shapes = declared.paths()
			.stream()
			.map((path) -> site.attempt("path", () -> PathShape.parse(path)))
			.filter(Objects::nonNull)
			.toList();
		List<PolicyUse> uses = declared.policies()
			.stream()
			.filter((use) -> use.declaration().isEnabled())
			.sorted(Comparator.comparingInt(PolicyUse::priority))
			.toList();
		List<AssembledPolicy> assembled = uses.stream().map(this.policies::assemble).toList();
		Set<String> reserved = new LinkedHashSet<>();
		Set<String> credentials = new HashSet<>(Set.of("authorization", "cookie"));
		boolean answers = false;
		for (int i = 0; i < uses.size(); i++) {
			reserved.addAll(assembled.get(i).reservedHeaders);
			credentials.addAll(assembled.get(i).credentials);
			answers |= assembled.get(i).faulty || (assembled.get(i).terminal && !uses.get(i).isConditional());
		}
		CompiledRoute route = new CompiledRoute(declared, shapes, uses, upstream(declared, answers, site), reserved);
		ChainBuilder chain = new ChainBuilder(this.instruments, route.policies(), route.target(),
				assembled.stream().anyMatch((policy) -> policy.timed));
		for (int i = uses.size() - 1; i >= 0; i--) {
			PolicyUse use = uses.get(i);
			AssembledPolicy policy = assembled.get(i);
			Site here = site.faults().site(route.id(), use.name(), use.site().declared());
			Fitting context = new Fitting(route, use, Set.copyOf(credentials), policy, here, this.holdings);
			Policy fitted = policy.faulty ? null : here.attempt("", () -> policy.running.forRoute(context));
			if (fitted != null) {
				chain.wrap(i, fitted, use.declaration());
			}
		}
		route.chain(chain.build());
		return RouteKey.of(route, declared.order(), declared.hosts(), shapes, declared.methods(),
				declared.when() != null);
	}

	private AssembledUpstream upstream(Inheritance route, boolean answeredByPolicy, Site site) {
		if (route.upstream() != null) {
			return this.policies.upstreams().assemble(route.upstream(), site, "route:" + route.upstreamOwner(), "");
		}
		site.check(answeredByPolicy, "upstream",
				"A route needs an upstream, or a policy that always answers, such as mock");
		return UpstreamAssembler.none();
	}

	private record Fitting(RouteInfo route, PolicyInfo policy, Set<String> credentials, AssembledPolicy owner,
			Site site, Holdings holdings) implements RouteContext {

		@Override
		public <T> T state(Class<T> type, Supplier<T> create) {
			return this.holdings.keep(List.of(this.owner, this.route.id(), this.policy.name(), type), create);
		}

		@Override
		public void warn(String message) {
			this.site.warn(message);
		}

		@Override
		public boolean check(boolean ok, String option, String problem) {
			return this.site.check(ok, option, problem);
		}

	}

}
