package dev.stoma.internal.policy.oidc;

import java.text.ParseException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.function.Function;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jwt.SignedJWT;
import com.nimbusds.oauth2.sdk.auth.ClientAuthentication;
import com.nimbusds.oauth2.sdk.auth.ClientSecretBasic;
import com.nimbusds.oauth2.sdk.auth.ClientSecretPost;
import com.nimbusds.oauth2.sdk.auth.JWTAuthenticationClaimsSet;
import com.nimbusds.oauth2.sdk.auth.PrivateKeyJWT;
import com.nimbusds.oauth2.sdk.auth.Secret;
import com.nimbusds.oauth2.sdk.id.Audience;
import com.nimbusds.oauth2.sdk.id.ClientID;
import com.nimbusds.oauth2.sdk.id.JWTID;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.jose.ConfiguredKeys;
import dev.stoma.internal.policy.jose.SignatureAlgorithm;
import dev.stoma.internal.policy.jose.SigningKey;

/**
 * Proves to a token endpoint who the gateway is: by its secret, or by
 * {@code private_key_jwt} (RFC 7523).
 */
final class ClientAuthenticator {

	private static final Duration ASSERTION_LIFETIME = Duration.ofMinutes(1);

	private final ClientID clientId;

	private final Clock clock;

	private final Function<TokenEndpoint, ClientAuthentication> method;

	ClientAuthenticator(PolicyContext context, ClientSettings settings) {
		if (settings.clientId() == null || settings.clientId().isBlank()) {
			throw context.fault("client-id", "Give the id under which the provider knows the gateway");
		}
		this.clientId = new ClientID(settings.clientId().strip());
		this.clock = context.clock();
		AuthOptionChecks.exactlyOne(context, List.of("client-secret", "private-key"), settings.clientSecret(),
				settings.privateKey());
		if (settings.privateKey() == null) {
			context.doubtUnless(settings.keyId() == null, "key-id", "Has no effect without private-key. Remove it");
			Secret secret = new Secret(AuthOptionChecks.text(context, "client-secret", settings.clientSecret()));
			this.method = (endpoint) -> endpoint.secretInBody() ? new ClientSecretPost(this.clientId, secret)
					: new ClientSecretBasic(this.clientId, secret);
			return;
		}
		SigningKey key = ConfiguredKeys.privateKey(context, settings.privateKey());
		SignatureAlgorithm algorithm = key.algorithms().iterator().next();
		context.check(algorithm != SignatureAlgorithm.EdDSA, "private-key", "Give an RSA or EC key");
		JWSHeader header = new JWSHeader.Builder(JWSAlgorithm.parse(algorithm.name()))
			.keyID((settings.keyId() != null) ? settings.keyId() : key.id())
			.build();
		this.method = (endpoint) -> assertion(endpoint, key, header);
	}

	String clientId() {
		return this.clientId.getValue();
	}

	ClientAuthentication at(TokenEndpoint endpoint) {
		return this.method.apply(endpoint);
	}

	private ClientAuthentication assertion(TokenEndpoint endpoint, SigningKey key, JWSHeader header) {
		Instant now = this.clock.instant();
		JWTAuthenticationClaimsSet claims = new JWTAuthenticationClaimsSet(this.clientId,
				List.of(new Audience(endpoint.publicUrl())), Date.from(now.plus(ASSERTION_LIFETIME)), null,
				Date.from(now), new JWTID());
		try {
			return new PrivateKeyJWT(
					SignedJWT.parse(key.signJws(header, claims.toJWTClaimsSet().toPayload().toBytes())));
		}
		catch (ParseException ex) {
			throw new IllegalStateException("The client assertion is malformed", ex);
		}
	}

}
