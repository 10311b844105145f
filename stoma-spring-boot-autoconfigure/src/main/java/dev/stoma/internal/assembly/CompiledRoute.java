package dev.stoma.internal.assembly;

import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyInfo;
import dev.stoma.RouteInfo;
import dev.stoma.internal.chain.Stage;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.routing.PathShape;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.upstream.AssembledUpstream;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A route that is ready to serve.
 */
public final class CompiledRoute implements RouteInfo {

	private final String id;

	private final List<String> paths;

	private final Set<String> methods;

	private final List<String> hosts;

	private final Map<String, Object> metadata;

	private final @Nullable Predicate<GatewayExchange> when;

	private final List<PolicyUse> uses;

	private final AssembledUpstream target;

	private final String upstream;

	private final List<String> reservedHeaders;

	private PolicyChain chain;

	CompiledRoute(Inheritance route, List<PathShape> shapes, List<PolicyUse> uses, AssembledUpstream target,
			Collection<String> reservedHeaders) {
		this.id = route.id();
		this.paths = shapes.stream().map(PathShape::toString).toList();
		this.methods = route.methods();
		this.hosts = route.hosts();
		this.metadata = route.metadata();
		this.when = route.when();
		this.uses = uses;
		this.target = target;
		this.upstream = target.describe();
		this.reservedHeaders = List.copyOf(reservedHeaders);
		this.chain = Stage.endingAt(target);
	}

	void chain(PolicyChain chain) {
		this.chain = chain;
	}

	public Mono<GatewayResponse> serve(Exchange exchange) {
		removeReservedHeaders(exchange);
		return this.chain.next(exchange);
	}

	public void removeReservedHeaders(Exchange exchange) {
		for (int i = 0; i < this.reservedHeaders.size(); i++) {
			HeaderText.removeAnySpelling(MessageParts.of(exchange.request()).headers(), this.reservedHeaders.get(i));
		}
	}

	public @Nullable Predicate<GatewayExchange> when() {
		return this.when;
	}

	public List<PolicyUse> uses() {
		return this.uses;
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
		return this.upstream;
	}

	@Override
	public String toString() {
		return this.id + " " + this.paths + " -> " + this.uses + " -> " + upstream();
	}

}
