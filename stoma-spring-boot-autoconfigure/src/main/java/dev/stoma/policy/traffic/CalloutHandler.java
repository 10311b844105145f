package dev.stoma.policy.traffic;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.client.ClientRequest;

/**
 * Takes part in an {@link HttpCallout} where templates are not enough. No method may
 * block. To refuse the request, throw or signal a {@link GatewayException}.
 */
public interface CalloutHandler {

	/**
	 * Edits the call that the options describe. Its scheme, host and port must stay.
	 * @param exchange the client's exchange
	 * @param call the call
	 * @return completes when the call is ready
	 */
	default Mono<Void> prepare(GatewayExchange exchange, ClientRequest.Builder call) {
		return Mono.empty();
	}

	/**
	 * Handles a 2xx reply that met {@code require}.
	 * @param exchange the client's exchange
	 * @param reply the reply, with its body in memory
	 * @return completes when the request may go on
	 */
	default Mono<Void> onReply(GatewayExchange exchange, GatewayResponse reply) {
		return Mono.empty();
	}

	/**
	 * Learns of a failure. Whether the request goes on is still up to
	 * {@code abort-on-failure}.
	 * @param exchange the client's exchange
	 * @param error what went wrong; not for the client's eyes
	 * @return completes when the failure has been dealt with
	 */
	default Mono<Void> onError(GatewayExchange exchange, Throwable error) {
		return Mono.empty();
	}

}
