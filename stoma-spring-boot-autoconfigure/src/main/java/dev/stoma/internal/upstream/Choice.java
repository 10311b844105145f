package dev.stoma.internal.upstream;

import dev.stoma.GatewayResponse;
import io.netty.handler.codec.http.HttpHeaders;
import reactor.core.publisher.Mono;

/** The address that was picked for one attempt. */
interface Choice {

	Target target();

	/** Tells the upstream of the choice, if the balancer wants to. */
	default void editHeaders(HttpHeaders headers) {
	}

	/** Lets the balancer follow the attempt. */
	default Mono<GatewayResponse> observe(Mono<GatewayResponse> attempt) {
		return attempt;
	}

}
