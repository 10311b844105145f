package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyInfo;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.internal.chain.Stage;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.exchange.ServedRoute;
import dev.stoma.internal.observe.RouteTraffic;
import dev.stoma.internal.openapi.UndocumentedPolicy;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.support.Memoized;
import dev.stoma.internal.support.http.Upgrades;
import dev.stoma.internal.upstream.AssembledUpstream;
import dev.stoma.spi.Redactor;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A route that is ready to serve. Several tables may share it, so what depends on its
 * neighbours belongs in {@link RouteTable}.
 */
public final class CompiledRoute implements ServedRoute {

	/**
	 * Those that a browser reads in a 103. Others would reach the client past every
	 * policy.
	 */
	private static final List<String> INTERIM_HEADERS = List.of("link", "content-security-policy", "referrer-policy");

	private final String id;

	private final List<String> paths;

	private final Set<String> methods;

	private final List<String> hosts;

	private final Map<String, Object> metadata;

	private final @Nullable Predicate<GatewayExchange> when;

	private final List<PolicyUse> uses;

	private final AssembledUpstream target;

	private final Supplier<String> upstream;

	private final ClientHeaderSanitizer sanitizer;

	private final UpstreamKeys upstreamKeys;

	private final Set<Object> servers;

	private final Set<String> guards;

	private final Map<Upstream, PolicyChain> chainsToUpstreams = new HashMap<>(0);

	private final Route.Listener listener;

	private final boolean followsRedirects;

	private final List<AssembledUpstream> upstreams;

	private @Nullable RouteTraffic traffic;

	private List<String> interimHeaders = INTERIM_HEADERS;

	private final List<String> upgrades;

	private PolicyChain chain;

	private @Nullable StandInLimits standIn;

	private List<PolicyUse> earlyCors = List.of();

	/** Wraps a chain in the policies that record requests; null if there are none. */
	private @Nullable UnaryOperator<PolicyChain> observers;

	CompiledRoute(RoutePlan plan, AssembledUpstream target, ClientHeaderSanitizer sanitizer) {
		InheritedRouteOptions route = plan.declared;
		this.id = route.id();
		this.paths = plan.shapes.stream().map(PathShape::toString).toList();
		this.methods = route.methods();
		this.hosts = route.hosts();
		this.metadata = route.metadata();
		this.when = route.when();
		this.uses = plan.steps.stream().map(RoutePlan.Step::use).toList();
		this.target = target;

		this.upstream = Memoized.of(target::describe);
		this.sanitizer = sanitizer;
		this.upstreamKeys = new UpstreamKeys(plan);
		Set<String> protocols = new LinkedHashSet<>();
		this.upstreamKeys.profiles().values().forEach((profile) -> protocols.addAll(profile.upgrades()));
		this.upgrades = List.copyOf(protocols);
		this.servers = plan.servers;
		this.listener = route.listener();
		this.followsRedirects = plan.upstream.followsRedirects();
		List<AssembledUpstream> all = new ArrayList<>(List.of(target));
		plan.steps.forEach((step) -> step.policy().upstreams.forEach((own) -> all.add(own.upstream().target())));
		this.upstreams = List.copyOf(all);
		this.guards = plan.guards(false);
		this.chain = Stage.endingAt(target);
	}

	void chain(PolicyChain chain) {
		this.chain = chain;
	}

	void standIn(StandInLimits limits) {
		this.standIn = limits;
	}

	/** Null unless this only holds the paths of a faulty stored route. */
	public @Nullable StandInLimits standIn() {
		return this.standIn;
	}

	void earlyCors(List<PolicyUse> uses) {
		this.earlyCors = uses;
	}

	/**
	 * Whether a {@code cors} policy would answer this preflight, and may do so before
	 * Spring Security.
	 */
	public boolean answersPreflightEarly(GatewayExchange preflight) {
		return this.earlyCors.stream().anyMatch((cors) -> cors.declaration().appliesTo(preflight));
	}

	void observers(@Nullable UnaryOperator<PolicyChain> observers) {
		this.observers = observers;
	}

	boolean hasObservers() {
		return this.observers != null;
	}

	/** Shows a refusal to the route's observers, and to no other policy. */
	public Mono<GatewayResponse> refuse(Exchange exchange, GatewayResponse refusal) {
		if (this.observers == null) {
			return Mono.just(refusal);
		}
		sanitize(exchange);
		return this.observers.apply((last) -> Mono.just(refusal)).next(exchange);
	}

	/** Keeps out of interim responses what this redactor might remove. */
	void redactedBy(Policy policy) {
		this.interimHeaders = this.interimHeaders.stream()
			.filter((name) -> policy instanceof Redactor redactor && redactor.keepsResponseHeader(name))
			.toList();
	}

	@Override
	public List<String> interimHeaders() {
		return this.interimHeaders;
	}

	void chainTo(Upstream called, PolicyChain chain) {
		this.chainsToUpstreams.put(called, chain);
	}

	public Mono<GatewayResponse> serve(Exchange exchange) {
		sanitize(exchange);
		return this.chain.next(exchange);
	}

	/** Removes or withholds the headers that a client may not send. */
	public void sanitize(Exchange exchange) {
		this.sanitizer.applyTo(exchange.request());
		if (!this.upgrades.isEmpty()) {
			exchange.request().upgrades(Upgrades.among(exchange.shared().inbound().offeredUpgrades(), this.upgrades));
		}
	}

	@Override
	public void sanitizeForUndeclaredUpstream(Exchange exchange) {
		this.sanitizer.applyForUndeclaredUpstream(exchange);
	}

	@Override
	public @Nullable PolicyChain chainTo(Upstream called) {
		return this.chainsToUpstreams.get(called);
	}

	@Override
	public String keyOf(Upstream chosen) {
		return this.upstreamKeys.keyOf(chosen);
	}

	UpstreamKeys upstreamKeys() {
		return this.upstreamKeys;
	}

	Set<Object> servers() {
		return this.servers;
	}

	Set<String> guards() {
		return this.guards;
	}

	/** Whether it only refuses what an OpenAPI document lacks. */
	public boolean refusesUndocumented() {
		return this.uses.stream().anyMatch((use) -> use.options() instanceof UndocumentedPolicy);
	}

	/**
	 * Whether the other route reaches one of the same servers with a guard this lacks.
	 */
	public boolean isLaxerThan(CompiledRoute other) {
		if (other.standIn != null) {
			// A faulty route's guards and servers are not known.
			return this.standIn == null && !other.standIn.yieldsTo(this);
		}
		return !this.guards.containsAll(other.guards) && !Collections.disjoint(this.servers, other.servers);
	}

	public @Nullable Predicate<GatewayExchange> when() {
		return this.when;
	}

	public List<PolicyUse> uses() {
		return this.uses;
	}

	public boolean followsRedirects() {
		return this.followsRedirects;
	}

	public Route.Listener listener() {
		return this.listener;
	}

	/** Its own upstream, and those of its policies. */
	public List<AssembledUpstream> upstreams() {
		return this.upstreams;
	}

	/** Its recent requests, if they are counted. */
	public @Nullable RouteTraffic traffic() {
		return this.traffic;
	}

	void traffic(RouteTraffic traffic) {
		this.traffic = traffic;
	}

	public AssembledUpstream target() {
		return this.target;
	}

	@Override
	public String id() {
		return this.id;
	}

	@Override
	public List<String> paths() {
		return this.paths;
	}

	@Override
	public Set<String> methods() {
		return this.methods;
	}

	@Override
	public List<String> hosts() {
		return this.hosts;
	}

	@Override
	public Map<String, Object> metadata() {
		return this.metadata;
	}

	@Override
	public List<PolicyInfo> policies() {
		return Collections.unmodifiableList(this.uses);
	}

	@Override
	public String upstream() {
		return this.upstream.get();
	}

	@Override
	public String toString() {
		return this.id + " " + this.paths + " -> " + this.uses + " -> " + upstream();
	}

}
