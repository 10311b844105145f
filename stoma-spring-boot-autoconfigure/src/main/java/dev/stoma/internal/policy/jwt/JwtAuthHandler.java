package dev.stoma.internal.policy.jwt;

import java.time.Clock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.jose.CompactJws;
import dev.stoma.internal.policy.jose.JwsVerifier;
import dev.stoma.internal.policy.jose.SigningKey;
import dev.stoma.internal.policy.jose.ValidityPeriod;
import dev.stoma.internal.policy.token.AccessTokenRules;
import dev.stoma.internal.policy.token.TokenLocator;
import dev.stoma.internal.support.body.Json;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code jwt-auth}. A token that passed is remembered, so that its next use costs
 * one look-up and a check of its times.
 */
public final class JwtAuthHandler implements Authenticator {

	private final TokenLocator locator;

	private final List<TrustedIssuer> issuers;

	private final Map<String, TrustedIssuer> byName = new HashMap<>();

	private final Clock clock;

	private final Settings settings;

	private final Cache<String, Verified> verified;

	private final Map<JwsVerifier, List<SigningKey>> lastKeys = new ConcurrentHashMap<>();

	public JwtAuthHandler(PolicyContext context, TokenLocator locator, List<TrustedIssuer> issuers, Settings settings) {
		this.locator = locator;
		this.issuers = issuers;
		this.clock = context.clock();
		this.settings = settings;
		for (int i = 0; i < issuers.size(); i++) {
			for (String name : issuers.get(i).rules().issuers()) {
				context.check(this.byName.put(name, issuers.get(i)) == null, "issuers[" + i + "]",
						"An earlier entry has the same issuer");
			}
		}
		// A token counts once for each kilobyte, which bounds the memory as well.
		this.verified = Caffeine.newBuilder()
			.executor(Runnable::run)
			.maximumWeight(settings.cacheSize)
			.weigher((String token, Verified entry) -> 1 + token.length() / 1024)
			.build();
	}

	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		String token = this.locator.find(exchange);
		if (token == null) {
			return Mono.empty();
		}
		Verified known = this.verified.getIfPresent(token);
		if (known != null) {
			if (known.keys == known.verifier.keys() && known.validity.holds(this.clock.millis(), this.settings.skew)) {
				return Mono.just(known.admit(exchange));
			}
			this.verified.invalidate(token);
		}
		return verify(token).map((fresh) -> fresh.admit(exchange));
	}

	private Mono<Verified> verify(String token) {
		CompactJws jws = CompactJws.parse(token, this.settings.allowPadding);
		if (jws == null || !jws.isEncoded()) {
			throw AuthErrors.invalidToken("The token is not a signed JWT");
		}
		Map<String, Object> claims = claims(jws);
		TrustedIssuer issuer = issuerOf(claims);
		return issuer.verifier().verify(jws, jws.payload(), (signer, keys) -> {
			if (signer == null) {
				throw AuthErrors.invalidToken("The token's signature, key or algorithm is not accepted");
			}
			return checkClaims(token, jws, claims, issuer, keys);
		});
	}

	/**
	 * Chosen before any key is fetched, so that a provider that hangs delays only its own
	 * callers.
	 */
	private TrustedIssuer issuerOf(Map<String, Object> claims) {
		TrustedIssuer issuer = (this.issuers.size() == 1) ? this.issuers.get(0) : this.byName.get(claims.get("iss"));
		if (issuer == null) {
			throw AuthErrors.invalidToken("The token is from another issuer");
		}
		return issuer;
	}

	private static Map<String, Object> claims(CompactJws jws) {
		Map<String, Object> claims = Claims.parse(jws.payload());
		if (claims == null) {
			throw AuthErrors.invalidToken("The token's claims are not a JSON object");
		}
		return claims;
	}

	private Verified checkClaims(String token, CompactJws jws, Map<String, Object> claims, TrustedIssuer issuer,
			List<SigningKey> keys) {
		if (this.settings.requireExp && !claims.containsKey("exp")) {
			throw AuthErrors.invalidToken("The token must have an expiry time");
		}
		ValidityPeriod validity = AccessTokenRules.validity(claims, this.clock.millis(), this.settings.skew);
		AccessTokenRules rules = issuer.rules();
		Admission admission = rules.admit(rules.identity(Claims.name(Json.lookUp(claims, issuer.nameClaim())), claims),
				jws.type());
		if (this.lastKeys.put(issuer.verifier(), keys) != keys) {
			// Only to free the memory: a hit checks that its keys are the current ones.
			this.verified.asMap().values().removeIf((entry) -> entry.verifier == issuer.verifier());
		}
		Verified result = new Verified(this.locator.complete(admission, token), rules.proofCheck(claims), validity,
				issuer.verifier(), keys);
		if (this.settings.cacheSize > 0) {
			this.verified.put(token, result);
		}
		return result;
	}

	@Override
	public GatewayException missingCredential(GatewayExchange exchange) {
		return AuthErrors.noToken();
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		return AuthErrors.challenge(refusal, AuthErrors.BEARER);
	}

	/** The checked options; the skew is in milliseconds. */
	public record Settings(boolean requireExp, long skew, int cacheSize, boolean allowPadding) {

	}

	private record Verified(Admission admission, @Nullable Consumer<GatewayExchange> proofCheck,
			ValidityPeriod validity, JwsVerifier verifier, List<SigningKey> keys) {

		Admission admit(GatewayExchange exchange) {
			if (this.proofCheck != null) {
				this.proofCheck.accept(exchange);
			}
			return this.admission;
		}

	}

}
