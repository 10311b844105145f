package dev.stoma.spi;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.Monos;
import reactor.core.publisher.Mono;

/**
 * A policy that finds out who is calling. Judging is kept apart from acting, so that
 * {@code any-of} can try one without leaving a mark on the request.
 */
public interface Authenticator extends Guard {

	/**
	 * Judges the request, and changes nothing in it. A bad credential is a
	 * {@link GatewayException}, thrown or signalled.
	 * @param exchange the request
	 * @return what to do with the request, or nothing if it has no such credential
	 */
	Mono<Admission> authenticate(GatewayExchange exchange);

	/**
	 * Adds the headers that tell a caller what to send, such as {@code WWW-Authenticate}.
	 * @param refusal a 401
	 * @return the same refusal
	 */
	default GatewayException challenge(GatewayException refusal) {
		return refusal;
	}

	/** The refusal of a request that has no credential of this kind. */
	default GatewayException missingCredential(GatewayExchange exchange) {
		return challenge(new GatewayException(401, "unauthorized", "Authentication is required"));
	}

	/**
	 * Answers a request that has no credential in place of {@link #missingCredential},
	 * for example with a redirect to a log-in page.
	 * @param exchange the request
	 * @return the response, or nothing if the request is to be refused
	 */
	default Mono<GatewayResponse> prompt(GatewayExchange exchange) {
		return Mono.empty();
	}

	@Override
	default Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Mono<Admission> judged = authenticate(exchange);
		Admission known = Monos.knownValue(judged);
		if (known != null) {
			return known.proceed(exchange, chain);
		}
		return judged.flatMap((admission) -> admission.proceed(exchange, chain))
			.switchIfEmpty(
					Mono.defer(() -> prompt(exchange).switchIfEmpty(Mono.error(() -> missingCredential(exchange)))));
	}

}
