package dev.stoma.policy.auth;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.token.AccessTokenSettings;
import dev.stoma.internal.policy.token.IssuerSettings;
import dev.stoma.internal.support.options.EditionDefault;
import dev.stoma.spi.Sets;
import org.jspecify.annotations.Nullable;

/**
 * The options that {@link JwtAuth} and {@link OAuth2} share.
 *
 * @param <S> the subclass
 */
public abstract sealed class TokenSpec<S extends TokenSpec<S>> extends PolicySpec permits JwtAuth, OAuth2 {

	/** The exact {@code iss} that a token must have, or a list of those to accept. */
	@Nullable Object issuer;

	/**
	 * If issuer has the placeholder {tenantid}, the tenant ids that may stand in its
	 * place.
	 */
	@Nullable List<String> tenants;

	/** Audiences, one of which must be in {@code aud}. */
	@Nullable List<String> audience;

	/** The header that carries the token. */
	String headerName = "authorization";

	/** The scheme before the token; empty for a bare token. */
	private String tokenPrefix = "Bearer";

	/** Scopes that a token must all have. */
	private @Nullable List<String> requiredScopes;

	/** The claim that holds the roles, by name or dotted path; or a list of such. */
	Object rolesClaim = "roles";

	/**
	 * Claims that a token must have, each with its value or a list of those to accept.
	 */
	Map<String, Object> requiredClaims = new LinkedHashMap<>();

	/**
	 * Whether a roles claim that is one string is split at spaces and commas.
	 */
	@EditionDefault({ "true", "false" })
	private @Nullable Boolean splitRoles;

	/** Whether commas separate scopes, as well as spaces. */
	private boolean commaSeparatedScopes;

	/**
	 * Whether OpenID Connect ID tokens pass.
	 */
	@EditionDefault({ "true", "false" })
	private @Nullable Boolean acceptIdTokens;

	/**
	 * Whether tokens bound to a key pass without proof of it.
	 */
	@EditionDefault({ "true", "false" })
	private @Nullable Boolean acceptBoundTokens;

	/** Claims to send upstream, each with the name of its header. */
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private Map<String, String> forwardClaims = new LinkedHashMap<>();

	/** Whether the upstream gets the token. */
	private boolean forwardToken = true;

	/** The most tokens to remember; 0 for none. */
	int cacheMaxEntries = 10_000;

	TokenSpec(String type) {
		super(type, Priority.AUTHENTICATION);
	}

	/** Requires exactly this {@code iss}. */
	public final S issuer(String issuer) {
		this.issuer = issuer;
		return self();
	}

	/**
	 * Accepts any of these as {@code iss}, as for a provider that spells its own in two
	 * ways.
	 */
	public final S issuerSpellings(String... spellings) {
		this.issuer = List.of(spellings);
		return self();
	}

	/** Accepts these values for <code>{tenantid}</code> in the issuer. */
	public final S tenants(String... tenants) {
		this.tenants = List.of(tenants);
		return self();
	}

	/** Requires that the claim is, or is a list that holds, one of these values. */
	public final S requiredClaim(String claim, String... values) {
		this.requiredClaims.put(claim, List.of(values));
		return self();
	}

	/** Reads roles from all of these claims or dotted paths. */
	public final S rolesClaims(String... claims) {
		this.rolesClaim = List.of(claims);
		return self();
	}

	/** Requires one of these in {@code aud}. */
	public final S audience(String... audience) {
		this.audience = List.of(audience);
		return self();
	}

	/** Reads the token from this header rather than {@code Authorization}. */
	public final S headerName(String headerName) {
		this.headerName = headerName;
		return self();
	}

	/** Expects this scheme rather than {@code Bearer}; empty for a bare token. */
	public final S tokenPrefix(String tokenPrefix) {
		this.tokenPrefix = tokenPrefix;
		return self();
	}

	/** Requires all of these scopes. */
	public final S requiredScopes(String... scopes) {
		this.requiredScopes = List.of(scopes);
		return self();
	}

	/** Reads roles from this claim or dotted path rather than {@code roles}. */
	public final S rolesClaim(String claim) {
		this.rolesClaim = claim;
		return self();
	}

	/** Sets whether a roles claim that is one string is split at spaces and commas. */
	public final S splitRoles(boolean split) {
		this.splitRoles = split;
		return self();
	}

	/** Sets whether commas separate scopes; by default only spaces do. */
	public final S commaSeparatedScopes(boolean commas) {
		this.commaSeparatedScopes = commas;
		return self();
	}

	/** Sets whether OpenID Connect ID tokens pass as access tokens. */
	public final S acceptIdTokens(boolean accept) {
		this.acceptIdTokens = accept;
		return self();
	}

	/** Sets whether tokens bound to a key pass, as when the upstream checks the proof. */
	public final S acceptBoundTokens(boolean accept) {
		this.acceptBoundTokens = accept;
		return self();
	}

	/** Sends a claim upstream in a header, which clients then cannot send. */
	public final S forwardClaim(String claim, String header) {
		this.forwardClaims.put(claim, header);
		return self();
	}

	/** Sets whether the upstream gets the token; by default it does. */
	public final S forwardToken(boolean forward) {
		this.forwardToken = forward;
		return self();
	}

	/** Remembers at most this many tokens rather than 10,000; 0 for none. */
	public final S cacheMaxEntries(int entries) {
		this.cacheMaxEntries = entries;
		return self();
	}

	/**
	 * @param issuerUri the issuer if none is stated
	 */
	final IssuerSettings issuerSettings(@Nullable String issuerUri) {
		return new IssuerSettings("", (this.issuer != null) ? this.issuer : issuerUri, this.tenants, this.audience,
				this.rolesClaim, this.requiredClaims);
	}

	final AccessTokenSettings tokenSettings() {
		return new AccessTokenSettings(this.headerName, this.tokenPrefix, this.requiredScopes, this.splitRoles,
				this.commaSeparatedScopes, this.acceptIdTokens, this.acceptBoundTokens, this.forwardClaims,
				this.forwardToken, this.cacheMaxEntries);
	}

	@SuppressWarnings("unchecked")
	private S self() {
		return (S) this;
	}

}
