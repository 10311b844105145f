package dev.stoma.policy.auth;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.GatewayException;
import dev.stoma.RouteContext;
import dev.stoma.RouteInfo;

/**
 * Lets an authorisation policy answer an anonymous caller with the challenges of the
 * authentication policies on its route. The route's options alone cannot tell them, as
 * {@code any-of} may name its alternatives by reference.
 */
final class RouteChallenges {

	private static final Cache<RouteInfo, RouteChallenges> WANTED = Caffeine.newBuilder()
		.weakKeys()
		.executor(Runnable::run)
		.build();

	private final List<Authenticator> authenticators = new CopyOnWriteArrayList<>();

	private RouteChallenges() {
	}

	static RouteChallenges none() {
		return new RouteChallenges();
	}

	/** Filled in afterwards: a route's policies are fitted from the inside out. */
	static RouteChallenges of(RouteContext context) {
		return WANTED.get(context.route(), (route) -> new RouteChallenges());
	}

	static void offer(RouteInfo route, Authenticator authenticator) {
		RouteChallenges challenges = WANTED.getIfPresent(route);
		if (challenges != null) {
			challenges.authenticators.add(0, authenticator);
		}
	}

	GatewayException unauthorized() {
		GatewayException refusal = Refusals.unauthorized("Authentication is required");
		this.authenticators.forEach((authenticator) -> authenticator.challenge(refusal));
		return refusal.headers().isEmpty() ? Refusals.challenge(refusal, Refusals.BEARER) : refusal;
	}

}
