package dev.stoma.internal.policy.jwt;

import java.time.Clock;
import java.util.List;
import java.util.Map;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.jose.CompactJws;
import dev.stoma.internal.policy.jose.JwsVerifier;
import dev.stoma.internal.policy.jose.SigningKey;
import dev.stoma.internal.policy.jose.ValidityPeriod;
import dev.stoma.internal.policy.token.AccessTokenRules;
import dev.stoma.internal.support.body.Json;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code jwt-auth}. Verified tokens are cached, so that the next use costs one
 * look-up and a check of {@code exp} and {@code nbf}.
 */
public final class JwtAuthHandler implements Authenticator {

	private final AccessTokenRules rules;

	private final JwsVerifier verifier;

	private final Clock clock;

	private final Settings settings;

	private final Cache<String, Verified> verified;

	private volatile @Nullable List<SigningKey> lastKeys;

	public JwtAuthHandler(AccessTokenRules rules, JwsVerifier verifier, Clock clock, Settings settings) {
		this.rules = rules;
		this.verifier = verifier;
		this.clock = clock;
		this.settings = settings;
		// A token counts once for each kilobyte, which bounds the memory as well.
		this.verified = Caffeine.newBuilder()
			.executor(Runnable::run)
			.maximumWeight(settings.cacheSize)
			.weigher((String token, Verified entry) -> 1 + token.length() / 1024)
			.build();
	}

	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		String token = this.rules.token(exchange.request());
		if (token == null) {
			return Mono.empty();
		}
		Verified known = this.verified.getIfPresent(token);
		if (known != null) {
			if (known.keys == this.verifier.keys() && known.validity.holds(this.clock.millis(), this.settings.skew)) {
				return known.admission;
			}
			this.verified.invalidate(token);
		}
		return verify(token);
	}

	private Mono<Admission> verify(String token) {
		CompactJws jws = CompactJws.parse(token);
		if (jws == null || !jws.isEncoded()) {
			throw AuthErrors.invalidToken("The token is not a signed JWT");
		}
		return this.verifier.verify(jws, jws.payload(), (signer, keys) -> {
			if (signer == null) {
				throw AuthErrors.invalidToken("The token's signature, key or algorithm is not accepted");
			}
			return admit(token, jws, keys);
		});
	}

	private Admission admit(String token, CompactJws jws, List<SigningKey> keys) {
		Map<String, Object> claims = Claims.parse(jws.payload());
		if (claims == null) {
			throw AuthErrors.invalidToken("The token's claims are not a JSON object");
		}
		if (this.settings.requireExp && !claims.containsKey("exp")) {
			throw AuthErrors.invalidToken("The token must have an expiry time");
		}
		ValidityPeriod validity = AccessTokenRules.validity(claims, this.clock.millis(), this.settings.skew);
		Admission admission = this.rules
			.admit(this.rules.identity(Claims.name(Json.lookUp(claims, this.settings.nameClaim)), claims), jws.type());
		if (keys != this.lastKeys) {
			// Only to free the memory: a hit checks that its keys are the current ones.
			this.lastKeys = keys;
			this.verified.invalidateAll();
		}
		if (this.settings.cacheSize > 0) {
			this.verified.put(token, new Verified(Mono.just(admission), validity, keys));
		}
		return admission;
	}

	@Override
	public GatewayException missingCredential() {
		return AuthErrors.noToken();
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		return AuthErrors.challenge(refusal, AuthErrors.BEARER);
	}

	/** The checked options; the skew is in milliseconds. */
	public record Settings(String nameClaim, boolean requireExp, long skew, int cacheSize) {
	}

	private record Verified(Mono<Admission> admission, ValidityPeriod validity, List<SigningKey> keys) {
	}

}
