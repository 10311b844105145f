package dev.stoma.internal.policy.rbac;

import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;

import dev.stoma.Condition;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.spi.Guard;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

/**
 * Runs {@code rbac}.
 *
 * @param requirements the checks that need no wait
 * @param test the application's own check
 * @param message the message of the 403
 * @param challenges adds the challenges of the route's authenticators to a 401
 */
public record RbacHandler(Requirements requirements, @Nullable Function<GatewayExchange, Mono<Boolean>> test,
		String message, UnaryOperator<GatewayException> challenges) implements Guard {

	@Override
	public Policy forRoute(RouteContext context) {
		return new RbacHandler(this.requirements, this.test, this.message, context::challenge);
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Identity identity = exchange.identity();
		if (identity == null) {
			GatewayException refusal = this.challenges.apply(AuthErrors.unauthorized("Authentication is required"));
			throw refusal.headers().isEmpty() ? AuthErrors.challenge(refusal, AuthErrors.BEARER) : refusal;
		}
		if (!this.requirements.areMet(identity, exchange)) {
			throw denied();
		}
		return (this.test == null) ? chain.next(exchange)
				: this.test.apply(exchange)
					.defaultIfEmpty(false)
					.flatMap((passed) -> passed ? chain.next(exchange) : Mono.error(denied()));
	}

	private GatewayException denied() {
		return new GatewayException(403, "forbidden", this.message);
	}

	/** What an identity must have. */
	public record Requirements(Set<String> roles, List<String> permissions, String claim, Claims.Separators separators,
			@Nullable Condition condition) {

		boolean areMet(Identity identity, GatewayExchange exchange) {
			if (!this.roles.isEmpty() && Collections.disjoint(this.roles, identity.roles())) {
				return false;
			}
			for (String permission : this.permissions) {
				if (!identity.scopes().contains(permission)
						&& !Claims.names(identity.claim(this.claim), this.separators).contains(permission)) {
					return false;
				}
			}
			try {
				return this.condition == null || this.condition.test(exchange);
			}
			catch (RuntimeException ex) {
				// Only the type: the message of a failed expression can quote the client.
				LoggerFactory.getLogger("dev.stoma.policy.auth.Rbac")
					.debug("The condition \"{}\" threw {}", this.condition, ex.getClass().getName());
				return false;
			}
		}

	}

}
