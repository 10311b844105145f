package dev.stoma.internal.exchange;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import reactor.core.publisher.Mono;

/** An upstream that a policy got from its context. */
public interface PolicyUpstream extends Upstream {

	/** A short description for logs, without credentials or query. */
	String describe();

	/** Sends a request that has passed the whole route. */
	Mono<GatewayResponse> sendRouted(GatewayExchange exchange);

}
