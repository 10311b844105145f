package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

import dev.stoma.Policy;
import dev.stoma.Upstream;
import dev.stoma.internal.exchange.ErrorResponses;
import dev.stoma.internal.exchange.ExchangeServices;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.Site;
import dev.stoma.internal.lifecycle.Holdings;
import dev.stoma.internal.observe.Instruments;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.routing.Router;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.upstream.UpstreamAssembler;
import dev.stoma.internal.upstream.UpstreamProfile;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/**
 * Checks a whole model and compiles it. Either every route is sound, or nothing is kept.
 */
public final class GatewayCompiler {

	private final GatewayModel model;

	private final GatewayServices services;

	private final Holdings holdings;

	private final PolicyResolver resolver;

	private final UpstreamAssembler upstreams;

	private final PolicyAssembler policies;

	private final Site site;

	private GatewayCompiler(GatewayModel model, GatewayServices services, Holdings holdings) {
		this.model = model;
		this.services = services;
		this.holdings = holdings;
		this.resolver = new PolicyResolver(model);
		this.upstreams = new UpstreamAssembler(model.upstreams, model.upstreamDefaults, services.environment().beans(),
				holdings, services.environment().clock());
		this.policies = new PolicyAssembler(model, services, holdings, this.resolver, this.upstreams);
		this.site = model.faults.site(null, null, model);
	}

	/**
	 * Compiles a route table.
	 * @param previous the table now serving, whose unchanged state is shared
	 * @throws ConfigurationException listing every fault
	 */
	public static RouteTable compile(GatewayModel model, GatewayServices services, @Nullable RouteTable previous) {
		Holdings holdings = new Holdings((previous != null) ? previous.holdings() : null);
		try {
			return new GatewayCompiler(model, services, holdings).compile();
		}
		catch (RuntimeException ex) {
			holdings.release();
			throw ex;
		}
	}

	private RouteTable compile() {
		ExchangeServices exchanges = exchangeServices();
		Instruments instruments = new Instruments(this.model.debugHeaders, this.model.tracing,
				this.services.environment().beans(), this.site);
		Function<Policy, DeclaredOptions> options = DeclaredOptions.reader(this.model.namedPolicies);
		List<RoutePlan> plans = plan(options);
		IdentityHeaders identityHeaders = new IdentityHeaders(this.model, plans, options, this.upstreams);
		RouteCompiler compiler = new RouteCompiler(this.upstreams, identityHeaders, this.holdings, instruments);
		Map<CompiledRoute, RoutePlan> routes = new LinkedHashMap<>();
		plans.forEach((plan) -> routes.put(compiler.compile(plan), plan));
		checkUnused();
		Router<CompiledRoute> router = router(routes);
		plans.forEach(
				(plan) -> ChainDoubts.report(plan, identityHeaders.withheldOn(plan), this.model.hasSpringSecurity));
		OptionDoubts.report(plans);
		new BypassDoubts(routes, router, this.model.reservedPaths).report();
		this.model.faults.settleDoubts(this.model.strict);
		this.model.faults.throwIfAny();
		this.holdings.seal();
		return new RouteTable(router, identityHeaders.toldTo(UpstreamProfile.APPLICATION), exchanges, this.holdings,
				instruments);
	}

	private ExchangeServices exchangeServices() {
		IpRanges trusted = this.site.attempt("trusted-proxies", () -> IpRanges.of(this.model.trustedProxies));
		String idHeader = this.model.requestIdHeader;
		this.site.check(HeaderText.isToken(idHeader) && !HeaderText.isManaged(idHeader), "request-id-header",
				"Give a header name, such as x-request-id");
		return new ExchangeServices(Objects.requireNonNullElse(trusted, IpRanges.NONE), AsciiString.cached(idHeader),
				this.services.budget(), this.services.background(), new ErrorResponses(this.model.errorRenderer));
	}

	private List<RoutePlan> plan(Function<Policy, DeclaredOptions> options) {
		this.model.upstreams
			.forEach((name, upstream) -> this.upstreams.assemble(Upstream.named(name), this.site, "named:" + name, ""));
		List<PolicyUse> global = this.resolver.resolveAll(this.model.policies, null, PolicyUse.Source.GLOBAL);
		global.stream().filter((use) -> use.declaration().isEnabled()).forEach(this.policies::assemble);
		List<RoutePlan> plans = new ArrayList<>();
		new RouteFlattener(this.model, new PolicyInheritance(this.resolver, this.policies, this.model.stackGuards))
			.forEachRoute(global,
					(route, routeSite) -> plans.add(new RoutePlan(route, routeSite, this.policies, options)));
		return plans;
	}

	private Router<CompiledRoute> router(Map<CompiledRoute, RoutePlan> routes) {
		List<RouteKey<CompiledRoute>> keys = new ArrayList<>();
		routes.forEach((route, plan) -> keys.addAll(RouteKey.of(route, plan.declared.order(), route.hosts(),
				plan.shapes, route.methods(), route.when() != null)));
		Router<CompiledRoute> router = new Router<>(keys, this.model.reservedPaths);
		router.forEachTie((first, second) -> Objects.requireNonNull(routes.get(second.route())).site.reject("path",
				"It ties with route '" + first.route().id() + "' on " + first.path()
						+ ". Part them by host, path or method, or give one a lower 'order'"));
		return router;
	}

	private void checkUnused() {
		for (String name : this.resolver.unused()) {
			PolicyUse use = this.policies.resolve(new PolicyReference(name), null, name, "");
			if (use != null && use.declaration().isEnabled()) {
				this.policies.assemble(use);
				this.model.faults.site(null, name, use.site().declared())
					.warn("No route uses this policy. Name it in a route's policies, or mark the bean @GlobalPolicy");
			}
		}
	}

}
