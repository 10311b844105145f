package dev.stoma.internal.policy.login;

import java.net.URI;
import java.text.ParseException;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.proc.BadJWTException;
import com.nimbusds.jwt.proc.JWTClaimsSetVerifier;
import com.nimbusds.oauth2.sdk.AuthorizationGrant;
import com.nimbusds.oauth2.sdk.GrantType;
import com.nimbusds.openid.connect.sdk.token.OIDCTokens;
import dev.stoma.GatewayException;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.auth.ProviderCalls;
import dev.stoma.internal.policy.jose.CompactJws;
import dev.stoma.internal.policy.jose.JwsVerifier;
import dev.stoma.internal.policy.jose.RemoteKeySet;
import dev.stoma.internal.policy.oidc.ProviderDiscovery;
import dev.stoma.internal.policy.oidc.ProviderMetadata;
import dev.stoma.internal.policy.oidc.TokenClient;
import dev.stoma.internal.policy.oidc.TokenRefusal;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

/**
 * The OpenID provider of one log-in. What goes wrong with it is logged with its reason,
 * and reaches the client as a 502 that tells nothing more.
 */
final class Provider {

	private static final Logger logger = LoggerFactory.getLogger(Provider.class);

	private static final long WARNING_INTERVAL = Duration.ofSeconds(10).toMillis();

	private final Map<String, AtomicLong> lastWarnings = new ConcurrentHashMap<>();

	private final String policy;

	private final Clock clock;

	private final Duration timeout;

	private final ProviderDiscovery discovery;

	private final TokenClient client;

	private final JwsVerifier signatures;

	private final TokenClaimRules rules;

	private final String nameClaim;

	Provider(PolicyContext context, LoginSettings settings) {
		this.policy = context.name();
		this.nameClaim = settings.nameClaim();
		this.clock = context.clock();
		this.timeout = Duration
			.ofMillis(OptionChecks.positiveMillis(context::check, "provider-timeout", settings.providerTimeout()));
		this.discovery = new ProviderDiscovery(context, settings.issuerUri(), settings.issuer(), this.timeout);
		this.client = new TokenClient(context, settings.client(),
				this.discovery.metadata().map(ProviderMetadata::tokenEndpoint), this.timeout);
		Mono<URI> keys = this.discovery.metadata().map((metadata) -> required(metadata.jwksUri(), "jwks_uri"));
		this.signatures = new JwsVerifier(context, null,
				new RemoteKeySet(context, this.discovery.issuerUri(), Duration.ofMinutes(5), this.timeout, keys));
		this.rules = new TokenClaimRules(issuer(), clientId(), this.clock);
	}

	String issuer() {
		return this.discovery.issuer();
	}

	String clientId() {
		return this.client.clientId();
	}

	Duration timeout() {
		return this.timeout;
	}

	/** The metadata, which has an authorization endpoint. */
	Mono<ProviderMetadata> metadata() {
		return this.discovery.metadata().doOnNext((metadata) -> {
			required(metadata.authorizationEndpoint(), "authorization_endpoint");
			required(metadata.jwksUri(), "jwks_uri");
		})
			.onErrorMap((failure) -> failed("find the provider's endpoints",
					ProviderCalls.describe("discovery", this.discovery.issuerUri(), failure)));
	}

	private static URI required(@Nullable URI endpoint, String name) {
		if (endpoint == null) {
			throw new ProviderCalls.BadReply("the discovery document has no '" + name + "'");
		}
		return endpoint;
	}

	/** The tokens, or nothing if the provider refuses the code or refresh token. */
	Mono<OIDCTokens> tokens(AuthorizationGrant grant) {
		return metadata().flatMap((metadata) -> this.client.request(grant).onErrorResume((failure) -> {
			String reason = ProviderCalls.describe("the call", metadata.tokenEndpoint().url(), failure);
			if (!(failure instanceof TokenRefusal refusal && refusal.isOfTheGrant())) {
				return Mono.error(failed("get tokens", reason));
			}
			// Refresh tokens end every day, but a code should be good.
			if (!grant.getType().equals(GrantType.REFRESH_TOKEN)) {
				warn("redeem a code", reason);
			}
			return Mono.empty();
		}));
	}

	/** The claims of a log-in's ID token, which must have this nonce. */
	Mono<Map<String, Object>> verifyIdToken(@Nullable String token, String nonce) {
		return verify(token, this.rules.forIdToken(nonce)).onErrorMap(ProviderCalls.BadReply.class,
				(fault) -> failed("accept an ID token", ProviderCalls.reason(fault)));
	}

	/**
	 * Whether the claims of an ID token from a refresh are good for this user (OpenID
	 * Connect Core, 12.2). The token endpoint vouches for it, as section 3.1.3.7 allows:
	 * the old refresh token is spent, so an outage of the key set must not lose the new
	 * one.
	 */
	boolean acceptsRefreshed(Map<String, Object> claims, String subject) {
		try {
			check(claims, this.rules.forIdToken(null));
			if (!subject.equals(claims.get("sub"))) {
				throw new ProviderCalls.BadReply("it names another user");
			}
			return true;
		}
		catch (ProviderCalls.BadReply fault) {
			warn("accept a refreshed ID token", ProviderCalls.reason(fault));
			return false;
		}
	}

	/** Users with no name would share whatever is kept by name, such as a quota. */
	boolean namesUser(SessionTokens tokens) {
		boolean named = !tokens.identity(this.nameClaim, "roles").name().isEmpty();
		if (!named) {
			warn("name a user", "neither token has the claim '" + this.nameClaim
					+ "'. Give another name-claim, or ask for its scope");
		}
		return named;
	}

	/** The claims of a log-out token. Anyone can send one, so a bad one is a 400. */
	Mono<Map<String, Object>> verifyLogoutToken(String token) {
		return verify(token, this.rules.forLogoutToken()).onErrorMap(ProviderCalls.BadReply.class, (fault) -> {
			warn("accept a log-out token", ProviderCalls.reason(fault));
			return new GatewayException(400, "invalid_request", "The log-out token is not valid");
		});
	}

	private Mono<Map<String, Object>> verify(@Nullable String token, JWTClaimsSetVerifier<?> claimRules) {
		return Mono.defer(() -> {
			CompactJws jws = (token != null) ? CompactJws.parse(token) : null;
			Map<String, Object> claims = (jws != null) ? Claims.parse(jws.payload()) : null;
			if (jws == null || claims == null) {
				throw new ProviderCalls.BadReply("it is missing, or is not a signed JWT of at most 16KB");
			}
			return this.signatures.verify(jws, jws.payload(), (signer, keys) -> {
				if (signer == null) {
					throw new ProviderCalls.BadReply("no key in the provider's key set signed it");
				}
				check(claims, claimRules);
				return claims;
			});
		});
	}

	private static void check(Map<String, Object> claims, JWTClaimsSetVerifier<?> claimRules) {
		try {
			claimRules.verify(JWTClaimsSet.parse(claims), null);
		}
		catch (ParseException ex) {
			throw new ProviderCalls.BadReply("a claim has the wrong type");
		}
		catch (BadJWTException ex) {
			throw new ProviderCalls.BadReply(String.valueOf(ex.getMessage()));
		}
	}

	private GatewayException failed(String what, String reason) {
		warn(what, reason);
		return LoginErrors.providerFailed();
	}

	/** Logs at most one warning of each kind in ten seconds. */
	void warn(String what, String reason) {
		AtomicLong lastWarning = this.lastWarnings.computeIfAbsent(what, (first) -> new AtomicLong());
		long last = lastWarning.get();
		long now = this.clock.millis();
		if (Math.abs(now - last) >= WARNING_INTERVAL && lastWarning.compareAndSet(last, now)) {
			logger.warn("Policy '{}' could not {}: {}", this.policy, what, reason);
		}
	}

}
