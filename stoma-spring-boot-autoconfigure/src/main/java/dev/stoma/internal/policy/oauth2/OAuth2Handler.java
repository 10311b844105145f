package dev.stoma.internal.policy.oauth2;

import java.time.Clock;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.jose.ValidityPeriod;
import dev.stoma.internal.policy.token.AccessTokenRules;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import reactor.core.publisher.Mono;

/**
 * Runs {@code oauth2}.
 *
 * @param rules where the token is, and what its claims must say
 * @param source gives the caller for a token, or nothing if the token is not active
 * @param clock the clock for the token's times
 * @param inQuery whether the token is in the query
 */
public record OAuth2Handler(AccessTokenRules rules, Function<String, Mono<Identity>> source, Clock clock,
		boolean inQuery) implements Authenticator {

	/** A quoted string may hold commas. */
	private static final Pattern DIRECTIVE = Pattern.compile("[^,\"\\s][^,\"]*+(\"[^\"]*+\")?");

	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		String token = this.rules.token(exchange.request());
		return (token == null) ? Mono.empty()
				: this.source.apply(token)
					.map(this::admit)
					.switchIfEmpty(Mono.error(() -> AuthErrors.invalidToken("The token is not active")));
	}

	private Admission admit(Identity caller) {
		AccessTokenRules.validity(caller.claims(), this.clock.millis(), ValidityPeriod.SKEW);
		Admission admission = this.rules.admit(caller, null);
		return this.inQuery ? (exchange, chain) -> admission.proceed(exchange, chain).map(OAuth2Handler::markPrivate)
				: admission;
	}

	/** A shared cache would see no credential in such a request (RFC 6750, 2.3). */
	private static GatewayResponse markPrivate(GatewayResponse response) {
		Stream<String> kept = DIRECTIVE.matcher(String.join(",", response.headers("cache-control")))
			.results()
			.map((directive) -> directive.group().trim())
			.filter((directive) -> !Set.of("public", "private", "s-maxage")
				.contains(directive.split("=", 2)[0].toLowerCase(Locale.ROOT)));
		return response.header("Cache-Control",
				Stream.concat(Stream.of("private"), kept).collect(Collectors.joining(", ")));
	}

	@Override
	public GatewayException missingCredential() {
		return AuthErrors.noToken();
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		return AuthErrors.challenge(refusal, AuthErrors.BEARER);
	}

}
