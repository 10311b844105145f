package dev.stoma.policy.auth;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import reactor.core.publisher.Mono;

/**
 * An authentication policy. Judging is kept apart from acting on the verdict, so that
 * {@code any-of} can try one without leaving a mark.
 */
interface Authenticator extends Policy {

	/** Judges the request, and changes nothing in it. */
	Verdict authenticate(GatewayExchange exchange);

	/** Adds the headers that tell a caller with no credential what to send. */
	GatewayException challenge(GatewayException refusal);

	@Override
	default Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return authenticate(exchange).proceed(exchange, chain);
	}

	@Override
	default Policy forRoute(RouteContext context) {
		RouteChallenges.offer(context.route(), this);
		return this;
	}

}
