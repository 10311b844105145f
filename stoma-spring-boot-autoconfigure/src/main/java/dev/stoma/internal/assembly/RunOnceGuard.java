package dev.stoma.internal.assembly;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import reactor.core.publisher.Mono;

/**
 * A guard that only protects the upstream, inside a fallback. It runs for the fallback's
 * upstream only if the request never reached it. Otherwise a rate limit would count
 * twice, and could not overflow to the fallback.
 */
final class RunOnceGuard {

	private final String attribute;

	private final Policy guard;

	RunOnceGuard(String name, Policy guard) {
		this.attribute = RunOnceGuard.class.getName() + "." + name;
		this.guard = guard;
	}

	Mono<GatewayResponse> first(GatewayExchange exchange, PolicyChain chain) {
		exchange.attribute(this.attribute, this);
		return this.guard.apply(exchange, chain);
	}

	Mono<GatewayResponse> again(GatewayExchange exchange, PolicyChain chain) {
		return (exchange.attribute(this.attribute) == this) ? chain.next(exchange) : this.guard.apply(exchange, chain);
	}

}
