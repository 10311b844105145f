package dev.stoma.internal.policy.oauth2;

import java.time.Clock;
import java.util.function.Consumer;
import java.util.function.Function;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.jose.ValidityPeriod;
import dev.stoma.internal.policy.token.AccessTokenRules;
import dev.stoma.internal.policy.token.TokenLocator;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import reactor.core.publisher.Mono;

/**
 * Runs {@code oauth2}.
 *
 * @param locator where the token is
 * @param rules what its claims must say
 * @param source gives the caller for a token, or nothing if the token is not active
 * @param clock the clock for the token's times
 *
 */
public record OAuth2Handler(TokenLocator locator, AccessTokenRules rules, Function<String, Mono<Identity>> source,
		Clock clock) implements Authenticator {

	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		String token = this.locator.find(exchange);
		return (token == null) ? Mono.empty()
				: this.source.apply(token)
					.map((caller) -> this.locator.complete(admit(caller, exchange), token))
					.switchIfEmpty(Mono.error(() -> AuthErrors.invalidToken("The token is not active")));
	}

	private Admission admit(Identity caller, GatewayExchange exchange) {
		AccessTokenRules.validity(caller.claims(), this.clock.millis(), ValidityPeriod.SKEW);
		Admission admission = this.rules.admit(caller, null);
		Consumer<GatewayExchange> proofCheck = this.rules.proofCheck(caller.claims());
		if (proofCheck != null) {
			proofCheck.accept(exchange);
		}
		return admission;
	}

	@Override
	public GatewayException missingCredential(GatewayExchange exchange) {
		return AuthErrors.noToken();
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		return AuthErrors.challenge(refusal, AuthErrors.BEARER);
	}

}
