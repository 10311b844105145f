package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.Upstream;
import dev.stoma.internal.exchange.ErrorResponses;
import dev.stoma.internal.exchange.ExchangeServices;
import dev.stoma.internal.fault.Site;
import dev.stoma.internal.lifecycle.Holdings;
import dev.stoma.internal.observe.Instruments;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.routing.Router;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.internal.upstream.UpstreamAssembler;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/**
 * Checks a whole model and compiles it. Either every route is sound, or nothing is kept.
 */
public final class GatewayCompiler {

	private GatewayCompiler() {
	}

	/**
	 * Compiles a route table.
	 * @param previous the table now serving, whose unchanged state is shared
	 * @throws ConfigurationException listing every fault
	 */
	public static RouteTable compile(GatewayModel model, GatewayServices services, @Nullable RouteTable previous) {
		Holdings holdings = new Holdings((previous != null) ? previous.holdings() : null);
		try {
			ExchangeServices exchanges = exchangeServices(model, services);
			Instruments instruments = new Instruments(model.debugHeaders, model.tracing, services.environment().beans(),
					model.faults.site(null, null, model));
			Router<CompiledRoute> router = router(model, services, holdings, instruments);
			model.faults.throwIfAny();
			holdings.seal();
			return new RouteTable(router, exchanges, holdings, instruments);
		}
		catch (RuntimeException ex) {
			holdings.release();
			throw ex;
		}
	}

	private static ExchangeServices exchangeServices(GatewayModel model, GatewayServices services) {
		Site site = model.faults.site(null, null, model);
		IpRanges trusted = site.attempt("trusted-proxies", () -> IpRanges.of(model.trustedProxies));
		site.check(HeaderText.isToken(model.requestIdHeader) && !HeaderText.isManaged(model.requestIdHeader),
				"request-id-header", "Give a header name, such as x-request-id");
		return new ExchangeServices(Objects.requireNonNullElse(trusted, IpRanges.NONE),
				AsciiString.cached(model.requestIdHeader), services.budget(), services.background(),
				new ErrorResponses(model.errorRenderer));
	}

	private static Router<CompiledRoute> router(GatewayModel model, GatewayServices services, Holdings holdings,
			Instruments instruments) {
		PolicyResolver resolver = new PolicyResolver(model);
		UpstreamAssembler upstreams = new UpstreamAssembler(model.upstreams, model.upstreamDefaults,
				services.environment().beans(), holdings, services.environment().clock());
		PolicyAssembler policies = new PolicyAssembler(model, services, holdings, resolver, upstreams);
		model.upstreams.forEach((name, upstream) -> upstreams.assemble(Upstream.named(name),
				model.faults.site(null, null, model), "named:" + name, ""));
		List<PolicyUse> global = resolver.resolveAll(model.policies, null, PolicyUse.Source.GLOBAL);
		global.stream().filter((use) -> use.declaration().isEnabled()).forEach(policies::assemble);

		RouteCompiler routes = new RouteCompiler(policies, holdings, instruments);
		List<RouteKey<CompiledRoute>> keys = new ArrayList<>();
		Map<String, Site> sites = new HashMap<>();
		new RouteFlattener(model, resolver).forEachRoute(global, (route, site) -> {
			sites.put(route.id(), site);
			keys.addAll(routes.compile(route, site));
		});
		checkUnused(model, resolver, policies);

		Router<CompiledRoute> router = new Router<>(keys, model.reservedPaths);
		router.forEachTie((first, second) -> Objects.requireNonNull(sites.get(second.route().id()))
			.reject("path", "It ties with route '" + first.route().id() + "' on " + first.path()
					+ ". Part them by host, path or method, or give one a lower 'order'"));
		return router;
	}

	private static void checkUnused(GatewayModel model, PolicyResolver resolver, PolicyAssembler policies) {
		for (String name : resolver.unused()) {
			PolicyUse use = policies.resolve(new PolicyReference(name), null, name, "");
			if (use != null && use.declaration().isEnabled()) {
				policies.assemble(use);
				model.faults.site(null, name, use.site().declared())
					.warn("No route uses this policy. Name it in a route's policies, or mark the bean @GlobalPolicy");
			}
		}
	}

}
