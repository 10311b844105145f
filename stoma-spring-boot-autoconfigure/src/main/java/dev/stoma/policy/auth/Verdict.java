package dev.stoma.policy.auth;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import reactor.core.publisher.Mono;

/**
 * That a request is admitted, now or after a wait. A refusal is a
 * {@link GatewayException}, thrown or signalled.
 */
interface Verdict {

	static Verdict later(Mono<Admission> admission) {
		return new Later(admission);
	}

	/** Puts the verdict into effect and passes the request on. */
	Mono<GatewayResponse> proceed(GatewayExchange exchange, PolicyChain chain);

	Mono<Admission> settled();

	/** A verdict that waits for something. */
	record Later(Mono<Admission> settled) implements Verdict {

		@Override
		public Mono<GatewayResponse> proceed(GatewayExchange exchange, PolicyChain chain) {
			return this.settled.flatMap((admission) -> admission.proceed(exchange, chain));
		}

	}

}
