package dev.stoma;

import reactor.core.publisher.Mono;

/**
 * The rest of a route, as one policy sees it.
 */
@FunctionalInterface
public interface PolicyChain {

	/**
	 * Runs the inner policies and the upstream, once for each subscription. The result is
	 * always a response: failures inside have already become error responses.
	 * @param exchange the exchange, or a {@link GatewayExchange#fork() fork} of it
	 * @return the response
	 */
	Mono<GatewayResponse> next(GatewayExchange exchange);

}
