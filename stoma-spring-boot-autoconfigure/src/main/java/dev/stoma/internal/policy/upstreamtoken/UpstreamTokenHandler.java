package dev.stoma.internal.policy.upstreamtoken;

import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import com.nimbusds.oauth2.sdk.AuthorizationGrant;
import com.nimbusds.oauth2.sdk.ClientCredentialsGrant;
import com.nimbusds.oauth2.sdk.token.AccessToken;
import com.nimbusds.oauth2.sdk.token.TokenTypeURI;
import com.nimbusds.oauth2.sdk.token.TypelessToken;
import com.nimbusds.oauth2.sdk.tokenexchange.TokenExchangeGrant;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.auth.Credentials;
import dev.stoma.internal.policy.auth.ProviderCalls;
import dev.stoma.internal.policy.auth.SessionToken;
import dev.stoma.internal.policy.jose.CompactJws;
import dev.stoma.internal.policy.jose.ValidityPeriod;
import dev.stoma.internal.policy.oidc.ClientSettings;
import dev.stoma.internal.policy.oidc.ProviderDiscovery;
import dev.stoma.internal.policy.oidc.ProviderMetadata;
import dev.stoma.internal.policy.oidc.TokenClient;
import dev.stoma.internal.policy.oidc.TokenEndpoint;
import dev.stoma.internal.support.Digests;
import dev.stoma.spi.Redactor;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

/**
 * Runs {@code upstream-token}. It is a redactor because the caller's own token goes no
 * further.
 */
public final class UpstreamTokenHandler implements Redactor {

	private static final Logger logger = LoggerFactory.getLogger(UpstreamTokenHandler.class);

	/** For a token that states no lifetime. An upstream's 401 ends it sooner. */
	private static final long ASSUMED_LIFETIME = Duration.ofMinutes(5).toMillis();

	private final String name;

	private final Settings settings;

	private final Clock clock;

	private final URI provider;

	private final TokenClient client;

	private final TokenCache tokens;

	public UpstreamTokenHandler(PolicyContext context, Settings settings) {
		this.name = context.name();
		this.settings = settings;
		this.clock = context.clock();
		Mono<TokenEndpoint> endpoint = (settings.tokenUrl != null)
				? Mono.just(TokenEndpoint.at(AuthOptionChecks.url(context, "token-url", settings.tokenUrl)))
				: new ProviderDiscovery(context, settings.issuerUri, settings.issuer, settings.timeout).metadata()
					.map(ProviderMetadata::tokenEndpoint);
		this.provider = URI.create(Objects.requireNonNullElse(settings.tokenUrl, settings.issuerUri).strip());
		this.client = new TokenClient(context, settings.client, endpoint, settings.timeout);
		this.tokens = new TokenCache(this.clock);
		context.declareCredential(settings.header);
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		String subjectToken = this.settings.exchange ? callersToken(exchange) : null;
		String key = (subjectToken != null) ? Digests.sha256Hex(subjectToken) : "";
		return this.tokens.get(key, () -> fetch(subjectToken)).flatMap((token) -> {
			// On a fork, so that a retry still finds the caller's token to exchange.
			GatewayExchange attempt = exchange.fork();
			remove(attempt);
			attempt.request().header(this.settings.header, "Bearer " + token);
			return chain.next(attempt).doOnNext((response) -> {
				if (response.status() == 401 && response.origin() == GatewayResponse.Origin.UPSTREAM) {
					this.tokens.drop(key, token);
				}
			});
		});
	}

	@Override
	public Policy removals() {
		return Policy.onRequest(this::remove);
	}

	private void remove(GatewayExchange exchange) {
		exchange.request().removeHeaderInAnySpelling(this.settings.header);
		if (this.settings.exchange) {
			exchange.request().removeHeader("authorization");
		}
	}

	/**
	 * The token that a log-in put on the request, or else the one that the client sent.
	 */
	private static String callersToken(GatewayExchange exchange) {
		String ofSession = SessionToken.of(exchange);
		if (ofSession != null) {
			return ofSession;
		}
		String value = Credentials.header(exchange.request(), "authorization");
		String token = Credentials.afterScheme(
				(value != null) ? value : Credentials.header(exchange.originalRequest(), "authorization"), "Bearer");
		if (token == null) {
			throw AuthErrors.noToken();
		}
		return token;
	}

	private Mono<TokenCache.Fetched> fetch(@Nullable String subjectToken) {
		AuthorizationGrant grant = (subjectToken != null) ? new TokenExchangeGrant(new TypelessToken(subjectToken),
				TokenTypeURI.ACCESS_TOKEN, null, null, TokenTypeURI.ACCESS_TOKEN, null) : new ClientCredentialsGrant();
		long asked = this.clock.millis();
		return this.client.request(grant, this.settings.scopes, this.settings.parameters).map((answer) -> {
			AccessToken token = answer.getAccessToken();
			if (!token.getValue().chars().allMatch((c) -> c > ' ' && c < 127)) {
				throw new ProviderCalls.BadReply("the token cannot be sent in a header");
			}
			long stated = (token.getLifetime() > 0) ? asked + Math.min(token.getLifetime(), Integer.MAX_VALUE) * 1000
					: Math.min(asked + ASSUMED_LIFETIME, expiry(token.getValue()));
			// A token that was exchanged serves no longer than the caller's own.
			return new TokenCache.Fetched(token.getValue(), Math.min(stated, expiry(subjectToken)));
		})
			.doOnError((failure) -> logger.warn("Policy '{}' could not get a token: {}", this.name,
					ProviderCalls.describe("the token request", this.provider, failure)));
	}

	/** When a token ends, if it says so. */
	private static long expiry(@Nullable String token) {
		CompactJws jws = (token != null) ? CompactJws.parse(token) : null;
		Map<String, Object> claims = (jws != null) ? Claims.parse(jws.payload()) : null;
		ValidityPeriod validity = (claims != null) ? ValidityPeriod.of(claims) : null;
		return (validity != null) ? validity.until() : Long.MAX_VALUE;
	}

	/** The options. Those of the provider and the client are not yet checked. */
	public record Settings(@Nullable String issuerUri, @Nullable String issuer, @Nullable String tokenUrl,
			ClientSettings client, boolean exchange, List<String> scopes, Map<String, List<String>> parameters,
			String header, Duration timeout) {

	}

	@Override
	public boolean hidesData() {
		return false;
	}

}
