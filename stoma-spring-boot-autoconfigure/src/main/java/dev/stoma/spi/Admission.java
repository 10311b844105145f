package dev.stoma.spi;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.PolicyChain;
import reactor.core.publisher.Mono;

/**
 * What a good credential does to a request. {@link IdentityForwarding} makes the usual
 * one, which sets the identity, removes the credential and sets the identity headers.
 */
@FunctionalInterface
public interface Admission {

	/**
	 * Puts the admission into effect and passes the request on.
	 * @param exchange the request that was judged
	 * @param chain the rest of the route
	 * @return the response
	 */
	Mono<GatewayResponse> proceed(GatewayExchange exchange, PolicyChain chain);

	/** An admission that only sets the identity. */
	static Admission of(Identity caller) {
		return (exchange, chain) -> {
			exchange.identity(caller);
			return chain.next(exchange);
		};
	}

}
