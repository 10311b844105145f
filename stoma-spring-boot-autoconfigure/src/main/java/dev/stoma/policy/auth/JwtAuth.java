package dev.stoma.policy.auth;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Objects;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.Secret;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.jose.JwsVerifier;
import dev.stoma.internal.policy.jose.RemoteKeySet;
import dev.stoma.internal.policy.jwt.JwtAuthHandler;
import dev.stoma.internal.policy.token.AccessTokenRules;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Verifies a signed JWT and makes it the identity. Give one source of keys: a secret, a
 * public key, a key set's URL or an issuer to discover it from.
 */
@WithoutMdc
public final class JwtAuth extends TokenSpec<JwtAuth> {

	/** A shared secret of at least 32 bytes: UTF-8 text, or {@code base64:...}. */
	@Secret
	private @Nullable String secret;

	/** A PEM key or certificate, a JWK or a JWK set: inline, or a resource location. */
	private @Nullable String publicKey;

	/** Where the provider publishes its key set. */
	private @Nullable String jwksUrl;

	/** The provider, whose key set is found by OpenID discovery; the default issuer. */
	private @Nullable String issuerUri;

	/** The algorithms to accept; by default all that fit the key. */
	private @Nullable List<String> algorithms;

	/** Whether a token without {@code exp} is refused. */
	private boolean requireExp = true;

	/** Slack for {@code exp} and {@code nbf}. */
	private Duration clockSkew = Duration.ofSeconds(30);

	/** The claim that names the caller. */
	private String nameClaim = "sub";

	/** How long a fetched key set is used. */
	private Duration jwksCacheTtl = Duration.ofMinutes(5);

	/** The deadline for fetching the key set, discovery included. */
	private Duration jwksTimeout = Duration.ofSeconds(10);

	private JwtAuth() {
		super("jwt-auth");
	}

	/** Starts the options, which need one source of keys. */
	public static JwtAuth create() {
		return new JwtAuth();
	}

	/** Verifies with a shared secret: UTF-8 text, or {@code base64:...}. */
	public JwtAuth secret(String secret) {
		this.secret = secret;
		return this;
	}

	/** Verifies with a PEM or JWK key, inline or at a resource location. */
	public JwtAuth publicKey(String keyOrLocation) {
		this.publicKey = keyOrLocation;
		return this;
	}

	/** Verifies with the key set at this URL. */
	public JwtAuth jwksUrl(String url) {
		this.jwksUrl = url;
		return this;
	}

	/** Verifies with this OpenID provider's key set, and requires it as the issuer. */
	public JwtAuth issuerUri(String uri) {
		this.issuerUri = uri;
		return this;
	}

	/** Accepts only these algorithms, such as {@code RS256}. */
	public JwtAuth algorithms(String... algorithms) {
		this.algorithms = List.of(algorithms);
		return this;
	}

	/** Sets whether a token without {@code exp} is refused; by default it is. */
	public JwtAuth requireExp(boolean require) {
		this.requireExp = require;
		return this;
	}

	/** Allows this slack for {@code exp} and {@code nbf} rather than 30 seconds. */
	public JwtAuth clockSkew(Duration skew) {
		this.clockSkew = skew;
		return this;
	}

	/** Names the caller by this claim rather than {@code sub}. */
	public JwtAuth nameClaim(String claim) {
		this.nameClaim = claim;
		return this;
	}

	/** Uses a fetched key set for this long rather than five minutes. */
	public JwtAuth jwksCacheTtl(Duration ttl) {
		this.jwksCacheTtl = ttl;
		return this;
	}

	/** Gives a fetch of the key set this long rather than ten seconds. */
	public JwtAuth jwksTimeout(Duration timeout) {
		this.jwksTimeout = timeout;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		String issuer = (this.issuer != null) ? this.issuer : this.issuerUri;
		AccessTokenRules rules = new AccessTokenRules(context, tokenSettings(), issuer, null);
		JwtAuthHandler.Settings settings = new JwtAuthHandler.Settings(
				AuthOptionChecks.text(context, "name-claim", this.nameClaim), this.requireExp,
				OptionChecks.millis(context::check, "clock-skew", this.clockSkew), Math.max(this.cacheMaxEntries, 0));
		return new JwtAuthHandler(rules, verifier(context, issuer), context.clock(), settings);
	}

	private JwsVerifier verifier(PolicyContext context, @Nullable String issuer) {
		String option = AuthOptionChecks.exactlyOne(context, List.of("secret", "public-key", "jwks-url", "issuer-uri"),
				this.secret, this.publicKey, this.jwksUrl, this.issuerUri);
		String remote = (this.jwksUrl != null) ? this.jwksUrl : this.issuerUri;
		RemoteKeySet.doubtUnused(context, remote != null, this.jwksCacheTtl, this.jwksTimeout);
		if (remote == null) {
			return new JwsVerifier(context, this.algorithms, this.secret, this.publicKey);
		}
		URI url = AuthOptionChecks.url(context, option, remote);
		if (issuer == null || this.audience == null) {
			context.warn("Without " + ((issuer == null) ? "'issuer' and " : "")
					+ "'audience', tokens that the provider issued for other applications pass too");
		}

		if (this.issuerUri != null) {
			context.check(url.getRawQuery() == null && !remote.contains("/.well-known/"), option,
					"Give the issuer itself, with no query and no /.well-known/ part");

		}
		return new JwsVerifier(context, this.algorithms,
				new RemoteKeySet(context, url, (this.issuerUri != null) ? Objects.requireNonNull(issuer).strip() : null,
						this.jwksCacheTtl, this.jwksTimeout));
	}

}
