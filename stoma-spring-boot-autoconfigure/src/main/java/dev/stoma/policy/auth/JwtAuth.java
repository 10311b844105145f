package dev.stoma.policy.auth;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.Secret;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.OptionalAuthenticator;
import dev.stoma.internal.policy.jose.RemoteKeySet;
import dev.stoma.internal.policy.jwt.JwtAuthHandler;
import dev.stoma.internal.policy.jwt.KeySettings;
import dev.stoma.internal.policy.jwt.TrustedIssuer;
import dev.stoma.internal.policy.token.AccessTokenRules;
import dev.stoma.internal.policy.token.AccessTokenSettings;
import dev.stoma.internal.policy.token.IssuerSettings;
import dev.stoma.internal.policy.token.TokenLocator;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.IdentityForwarding;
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

	/**
	 * The provider's URL, used to find its key set by OpenID discovery. It is also the
	 * default for issuer.
	 */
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

	/** Several issuers, each with keys of its own, in place of one source of keys. */
	private List<Issuer> issuers = List.of();

	/** A cookie to read if the header and the query have no token. */
	private @Nullable String tokenCookie;

	/** A query parameter that may carry the token in place of the header. */
	private @Nullable String tokenQuery;

	/** Whether a token's segments may end with =, as those of AWS load balancers do. */
	private boolean allowPadding;

	/** Whether a request with no credential passes, with no identity. */
	private boolean optional;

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

	/** Accepts the tokens of these issuers. A token's {@code iss} picks one. */
	public JwtAuth issuers(Issuer... issuers) {
		this.issuers = List.of(issuers);
		return this;
	}

	/** Reads this cookie if the header and the query have no token. */
	public JwtAuth tokenCookie(String name) {
		this.tokenCookie = name;
		return this;
	}

	/** Also takes the token from this query parameter. */
	public JwtAuth tokenQuery(String name) {
		this.tokenQuery = name;
		return this;
	}

	/** Sets whether a token's segments may end with {@code =}. */
	public JwtAuth allowPadding(boolean allow) {
		this.allowPadding = allow;
		return this;
	}

	/** Sets whether a request with no credential passes, with no identity. */
	public JwtAuth optional(boolean optional) {
		this.optional = optional;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return OptionalAuthenticator.of(authenticator(context), this.optional);
	}

	private Authenticator authenticator(PolicyContext context) {
		AccessTokenSettings shared = tokenSettings();
		IdentityForwarding forwarding = AccessTokenRules.forwarding(context, shared);
		TokenLocator locator = new TokenLocator(context, forwarding, shared, true,
				(this.tokenQuery != null) ? Map.entry("token-query", this.tokenQuery) : null, this.tokenCookie);
		KeySettings ownKeys = new KeySettings(this.secret, this.publicKey, this.jwksUrl, this.issuerUri,
				this.algorithms, this.jwksCacheTtl, this.jwksTimeout);
		List<TrustedIssuer> trusted = new ArrayList<>();
		if (this.issuers.isEmpty()) {
			trusted.add(trust(context, forwarding, issuerSettings(this.issuerUri), ownKeys, this.nameClaim));
		}
		else {
			context.check(
					!ownKeys.isRemote() && this.secret == null && this.publicKey == null && this.issuer == null
							&& this.tenants == null,
					"issuers", "Give keys, issuer and tenants in each entry, and not beside 'issuers'");
		}
		for (Issuer entry : this.issuers) {
			String option = "issuers[" + trusted.size() + "].";
			context.check(entry.issuer != null || entry.issuerUri != null, option + "issuer",
					"Give 'issuer' or 'issuer-uri': the token's iss picks the entry");
			trusted.add(trust(context, forwarding, entry.settings(option, this), entry.keys(this),
					Objects.requireNonNullElse(entry.nameClaim, this.nameClaim)));
		}
		RemoteKeySet.doubtUnused(context,
				ownKeys.isRemote() || this.issuers.stream().anyMatch((entry) -> entry.keys(this).isRemote()),
				this.jwksCacheTtl, this.jwksTimeout);
		return new JwtAuthHandler(context, locator, trusted,
				new JwtAuthHandler.Settings(this.requireExp,
						OptionChecks.millis(context::check, "clock-skew", this.clockSkew),
						Math.max(this.cacheMaxEntries, 0), this.allowPadding));
	}

	private TrustedIssuer trust(PolicyContext context, IdentityForwarding forwarding, IssuerSettings issuer,
			KeySettings keys, String nameClaim) {
		AccessTokenRules rules = new AccessTokenRules(context, forwarding, tokenSettings(), issuer);
		return new TrustedIssuer(rules, keys.verifier(context, issuer, rules),
				AuthOptionChecks.text(context, issuer.option() + "name-claim", nameClaim));
	}

	/**
	 * One item of {@code issuers}. What it leaves out, other than keys and issuer, is
	 * taken from the policy.
	 */
	public static final class Issuer {

		/**
		 * The exact {@code iss}, or a list of its spellings. By default,
		 * {@code issuer-uri}.
		 */
		private @Nullable Object issuer;

		/**
		 * If issuer has the placeholder {tenantid}, the tenant ids that may stand in its
		 * place.
		 */
		private @Nullable List<String> tenants;

		/** The provider, whose key set is found by discovery. */
		private @Nullable String issuerUri;

		/** Where the provider publishes its key set. */
		private @Nullable String jwksUrl;

		/**
		 * A PEM key or certificate, a JWK or a JWK set: inline, or a resource location.
		 */
		private @Nullable String publicKey;

		/** A shared secret of at least 32 bytes: UTF-8 text, or {@code base64:...}. */
		@Secret
		private @Nullable String secret;

		/** The algorithms to accept. */
		private @Nullable List<String> algorithms;

		/** Audiences, one of which must be in {@code aud}. */
		private @Nullable List<String> audience;

		/** The claim that names the caller. */
		private @Nullable String nameClaim;

		/** The claim that holds the roles, or a list of such. */
		private @Nullable Object rolesClaim;

		/** Claims that a token must have, beside the policy's. */
		private Map<String, Object> requiredClaims = new LinkedHashMap<>();

		private Issuer() {
		}

		/**
		 * Starts an entry, which needs one source of keys. With no spellings, the issuer
		 * is the {@link #issuerUri}.
		 */
		public static Issuer of(String... spellings) {
			Issuer entry = new Issuer();
			entry.issuer = (spellings.length > 0) ? List.of(spellings) : null;
			return entry;
		}

		/** As {@link JwtAuth#issuerUri}. */
		public Issuer issuerUri(String uri) {
			this.issuerUri = uri;
			return this;
		}

		/** As {@link JwtAuth#jwksUrl}. */
		public Issuer jwksUrl(String url) {
			this.jwksUrl = url;
			return this;
		}

		/** As {@link JwtAuth#publicKey}. */
		public Issuer publicKey(String keyOrLocation) {
			this.publicKey = keyOrLocation;
			return this;
		}

		/** As {@link JwtAuth#secret}. */
		public Issuer secret(String secret) {
			this.secret = secret;
			return this;
		}

		/** As {@link JwtAuth#algorithms}. */
		public Issuer algorithms(String... algorithms) {
			this.algorithms = List.of(algorithms);
			return this;
		}

		/** As {@link JwtAuth#nameClaim}. */
		public Issuer nameClaim(String claim) {
			this.nameClaim = claim;
			return this;
		}

		/** As {@link TokenSpec#tenants}. */
		public Issuer tenants(String... tenants) {
			this.tenants = List.of(tenants);
			return this;
		}

		/** As {@link TokenSpec#audience}. */
		public Issuer audience(String... audience) {
			this.audience = List.of(audience);
			return this;
		}

		/** As {@link TokenSpec#rolesClaims}. */
		public Issuer rolesClaims(String... claims) {
			this.rolesClaim = List.of(claims);
			return this;
		}

		/** As {@link TokenSpec#requiredClaim}. */
		public Issuer requiredClaim(String claim, String... values) {
			this.requiredClaims.put(claim, List.of(values));
			return this;
		}

		private IssuerSettings settings(String option, JwtAuth policy) {
			Map<String, Object> required = new LinkedHashMap<>(policy.requiredClaims);
			required.putAll(this.requiredClaims);
			return new IssuerSettings(option, (this.issuer != null) ? this.issuer : this.issuerUri, this.tenants,
					(this.audience != null) ? this.audience : policy.audience,
					Objects.requireNonNullElse(this.rolesClaim, policy.rolesClaim), required);
		}

		private KeySettings keys(JwtAuth policy) {
			return new KeySettings(this.secret, this.publicKey, this.jwksUrl, this.issuerUri,
					(this.algorithms != null) ? this.algorithms : policy.algorithms, policy.jwksCacheTtl,
					policy.jwksTimeout);
		}

	}

}
