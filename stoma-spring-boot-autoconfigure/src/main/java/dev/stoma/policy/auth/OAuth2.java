package dev.stoma.policy.auth;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.Secret;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.BeanCalls;
import dev.stoma.internal.policy.auth.KnownSecrets;
import dev.stoma.internal.policy.auth.OptionalAuthenticator;
import dev.stoma.internal.policy.oauth2.IntrospectionClient;
import dev.stoma.internal.policy.oauth2.IntrospectionSettings;
import dev.stoma.internal.policy.oauth2.OAuth2Handler;
import dev.stoma.internal.policy.oauth2.TokenLookupCache;
import dev.stoma.internal.policy.token.AccessTokenRules;
import dev.stoma.internal.policy.token.TokenLocator;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.IdentityForwarding;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Validates opaque access tokens: by introspection (RFC 7662), against a list, or through
 * a validator. {@link JwtAuth} serves JWTs without a call for each.
 */
@WithoutMdc
public final class OAuth2 extends TokenSpec<OAuth2> {

	/** The provider's introspection endpoint. */
	private @Nullable String introspectionUrl;

	/** The provider, whose introspection endpoint is found by discovery. */
	private @Nullable String issuerUri;

	/** Fixed tokens. */
	private List<Token> tokens = new ArrayList<>();

	/** Finds the caller for a token; empty if there is none. */
	private @Nullable Function<String, Mono<Identity>> validatorBean;

	/** The gateway's client id at the provider. */
	private @Nullable String clientId;

	/** The gateway's client secret at the provider. */
	@Secret
	private @Nullable String clientSecret;

	/** The deadline for a whole introspection call. */
	private Duration introspectionTimeout = Duration.ofSeconds(5);

	/** Where the token is. */
	private TokenLocation tokenLocation = TokenLocation.HEADER;

	/** The parameter that carries the token, if it is in the query. */
	private String queryParam = "access_token";

	/** How long an answer is reused, and so how long a revoked token works; 0 is off. */
	private Duration cacheTtl = Duration.ZERO;

	/** Whether a request with no credential passes, with no identity. */
	private boolean optional;

	private OAuth2() {
		super("oauth2");
	}

	/** Starts the options, which need an introspection URL, tokens or a validator. */
	public static OAuth2 create() {
		return new OAuth2();
	}

	/** Asks this endpoint about each token. */
	public OAuth2 introspectionUrl(String url) {
		this.introspectionUrl = url;
		return this;
	}

	/** Asks this provider's introspection endpoint, which is found by discovery. */
	public OAuth2 issuerUri(String uri) {
		this.issuerUri = uri;
		return this;
	}

	/** Authenticates the gateway to the introspection endpoint. */
	public OAuth2 client(String clientId, String clientSecret) {
		this.clientId = clientId;
		this.clientSecret = clientSecret;
		return this;
	}

	/** Gives an introspection call this long rather than five seconds. */
	public OAuth2 introspectionTimeout(Duration timeout) {
		this.introspectionTimeout = timeout;
		return this;
	}

	/** Adds a fixed token for a caller, whose name, roles and scopes are used. */
	public OAuth2 token(String token, Identity caller) {
		this.tokens.add(new Token(caller, token, null));
		return this;
	}

	/** As {@link #token}, by the token's SHA-256 digest in hexadecimal. */
	public OAuth2 tokenSha256(String sha256, Identity caller) {
		this.tokens.add(new Token(caller, null, sha256));
		return this;
	}

	/** Finds a token's caller with this function, which must not block; empty if none. */
	public OAuth2 validator(Function<String, Mono<Identity>> validator) {
		this.validatorBean = validator;
		return this;
	}

	/** Looks for the token here rather than in a header. */
	public OAuth2 tokenLocation(TokenLocation location) {
		this.tokenLocation = location;
		return this;
	}

	/**
	 * Reads a token in the query from this parameter rather than {@code access_token}.
	 */
	public OAuth2 queryParam(String name) {
		this.queryParam = name;
		return this;
	}

	/** Reuses an answer for this long, during which a revoked token still works. */
	public OAuth2 cacheTtl(Duration ttl) {
		this.cacheTtl = ttl;
		return this;
	}

	/** Sets whether a request with no credential passes, with no identity. */
	public OAuth2 optional(boolean optional) {
		this.optional = optional;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return OptionalAuthenticator.of(authenticator(context), this.optional);
	}

	private Authenticator authenticator(PolicyContext context) {
		boolean inQuery = this.tokenLocation == TokenLocation.QUERY;
		IdentityForwarding forwarding = AccessTokenRules.forwarding(context, tokenSettings());
		TokenLocator locator = new TokenLocator(context, forwarding, tokenSettings(), !inQuery,
				inQuery ? Map.entry("query-param", this.queryParam) : null, null);
		// An introspection reply need not name its issuer, so issuer-uri is no default.
		AccessTokenRules rules = new AccessTokenRules(context, forwarding, tokenSettings(), issuerSettings(null));
		long ttl = OptionChecks.millis(context::check, "cache-ttl", this.cacheTtl);
		context.check((this.clientId == null) == (this.clientSecret == null), "client-secret",
				"Give both client-id and client-secret, or neither");
		AuthOptionChecks.exactlyOne(context, List.of("introspection-url", "tokens", "validator-bean", "issuer-uri"),
				this.introspectionUrl, this.tokens.isEmpty() ? null : this.tokens, this.validatorBean, this.issuerUri);
		context.check(this.clientId == null || introspects(), "client-id",
				"Is used only with introspection-url or issuer-uri");
		doubtUnused(context, inQuery);
		Function<String, Mono<Identity>> validator = this.validatorBean;
		Function<String, Mono<Identity>> source = !this.tokens.isEmpty() ? fixed(context)
				: new TokenLookupCache(
						(validator != null) ? (token) -> BeanCalls.call(() -> validator.apply(token))
								: new IntrospectionClient(context,
										new IntrospectionSettings(this.introspectionUrl, this.issuerUri, this.clientId,
												this.clientSecret, this.introspectionTimeout),
										rules),
						context.clock(), ttl, Math.max(this.cacheMaxEntries, 0));
		return new OAuth2Handler(locator, rules, source, context.clock());
	}

	private boolean introspects() {
		return this.introspectionUrl != null || this.issuerUri != null;
	}

	private void doubtUnused(PolicyContext context, boolean inQuery) {
		OAuth2 defaults = new OAuth2();
		context.doubtUnless(inQuery || this.queryParam.equals(defaults.queryParam), "query-param",
				"Has no effect while the token is in a header. Add token-location: query");
		context.doubtUnless(!inQuery || this.headerName.equalsIgnoreCase(defaults.headerName), "header-name",
				"Has no effect with token-location: query. To take either, put two policies in any-of");
		context.doubtUnless(this.tokens.isEmpty() || this.cacheTtl.isZero(), "cache-ttl",
				"Has no effect with fixed tokens. Remove it");
		context.doubtUnless(introspects() || this.introspectionTimeout.equals(defaults.introspectionTimeout),
				"introspection-timeout", "Has no effect without introspection-url or issuer-uri. Remove it");
		context.doubtUnless(introspects() || this.rolesClaim.equals(defaults.rolesClaim), "roles-claim",
				"Has no effect without introspection-url or issuer-uri: fixed tokens and validators give the roles themselves. Remove it");
	}

	private Function<String, Mono<Identity>> fixed(PolicyContext context) {
		if (this.issuer != null || this.audience != null) {
			context.warn("Fixed tokens have no issuer or audience, so with either required none will pass");
		}
		KnownSecrets<Identity> known = new KnownSecrets<>();
		for (int i = 0; i < this.tokens.size(); i++) {
			Token token = this.tokens.get(i);
			String entry = "tokens[" + i + "]";
			String name = AuthOptionChecks.text(context, entry + ".name", token.name);
			known.add(context, entry, "token", token.token, token.sha256,
					Identity.of(name)
						.roles(token.roles)
						.scopes(token.scopes)
						.claims(Map.of("sub", name, "roles", List.copyOf(token.roles), "scope",
								String.join(" ", token.scopes))));
		}
		return (token) -> Mono.justOrEmpty(known.find(token));
	}

	/** Where a client puts its token. */
	public enum TokenLocation {

		/** In a header. */
		HEADER,

		/** In the query, from which it is removed. */
		QUERY

	}

	/** One item of {@code tokens}. */
	static final class Token {

		/** The caller's name. */
		private @Nullable String name;

		/** The token itself. */
		@Secret
		private @Nullable String token;

		/** The token's SHA-256 digest in hexadecimal, in place of the token. */
		@Secret
		private @Nullable String sha256;

		/** The caller's roles. */
		private List<String> roles = List.of();

		/** The token's scopes. */
		private List<String> scopes = List.of();

		Token() {
		}

		Token(Identity caller, @Nullable String token, @Nullable String sha256) {
			this.name = caller.name();
			this.token = token;
			this.sha256 = sha256;
			this.roles = List.copyOf(caller.roles());
			this.scopes = List.copyOf(caller.scopes());
		}

	}

}
