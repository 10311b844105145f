package dev.stoma.internal.policy.token;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

import dev.stoma.GatewayRequest;
import dev.stoma.Identity;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.auth.Credentials;
import dev.stoma.internal.policy.jose.CompactJws;
import dev.stoma.internal.policy.jose.ValidityPeriod;
import dev.stoma.internal.support.body.Json;
import dev.stoma.spi.Admission;
import dev.stoma.spi.IdentityForwarding;
import org.jspecify.annotations.Nullable;

/**
 * Where an access token is found, and what its claims must say whatever its source.
 */
public final class AccessTokenRules {

	private static final Pattern SCOPE = Pattern.compile("[!#-\\[\\]-~]*");

	private final IdentityForwarding forwarding;

	private final String header;

	private final String scheme;

	private final @Nullable String parameter;

	private final @Nullable String issuer;

	private final List<String> audience;

	private final List<String> scopes;

	private final String rolesClaim;

	private final Claims.Separators roleSeparators;

	private final Claims.Separators scopeSeparators;

	private final TokenKinds kinds;

	/**
	 * @param issuer the issuer to require
	 * @param parameter the query parameter to read in place of the header
	 */
	public AccessTokenRules(PolicyContext context, AccessTokenSettings options, @Nullable String issuer,
			@Nullable String parameter) {
		this.forwarding = IdentityForwarding.of(context);
		this.parameter = (parameter != null) ? this.forwarding.credentialParameter("query-param", parameter, false)
				: null;
		this.header = (parameter != null) ? ""
				: this.forwarding.credentialHeader("header-name", options.headerName(), options.forwardToken());
		options.forwardClaims()
			.forEach((claim, name) -> this.forwarding.identityHeader("forward-claims", name,
					(caller) -> caller.claim(claim)));
		this.scheme = Credentials.scheme(context, options.tokenPrefix());
		this.issuer = (issuer != null) ? AuthOptionChecks.text(context, "issuer", issuer) : null;
		this.audience = AuthOptionChecks.names(context, "audience", options.audience());
		this.scopes = AuthOptionChecks.names(context, "required-scopes", options.requiredScopes());
		this.rolesClaim = AuthOptionChecks.text(context, "roles-claim", options.rolesClaim());
		this.roleSeparators = Boolean.TRUE.equals(options.splitRoles()) ? Claims.Separators.SPACES_AND_COMMAS
				: Claims.Separators.NONE;
		this.scopeSeparators = Claims.Separators.forScopes(options.commaSeparatedScopes());
		this.kinds = new TokenKinds(Boolean.TRUE.equals(options.acceptIdTokens()),
				Boolean.TRUE.equals(options.acceptBoundTokens()));
		context.doubtUnless(
				this.scopes.stream().noneMatch((scope) -> options.commaSeparatedScopes() && scope.contains(",")),
				"required-scopes",
				"With comma-separated-scopes no scope holds a comma. Write several as a list: [read, write]");
		context.check(this.scopes.stream().allMatch(SCOPE.asMatchPredicate()), "required-scopes",
				"A scope is one ASCII word without quotes. Write several as a list: [read, write]");
		context.check(options.cacheMaxEntries() >= 0, "cache-max-entries", "Must not be negative");
	}

	/** The token, or null if the request has none. */
	public @Nullable String token(GatewayRequest request) {
		String token = (this.parameter != null) ? Credentials.query(request, this.parameter)
				: Credentials.afterScheme(Credentials.header(request, this.header), this.scheme);
		if (token != null && token.length() > CompactJws.MAX_LENGTH) {
			throw AuthErrors.invalidToken("The token is longer than 16KB");
		}
		return token;
	}

	public Identity identity(String name, Map<String, Object> claims) {
		Object scope = claims.get("scope");
		return Identity.of(name)
			.issuer((claims.get("iss") instanceof String text) ? text : null)
			.roles(Claims.names(Json.lookUp(claims, this.rolesClaim), this.roleSeparators))
			.scopes(Claims.names((scope != null) ? scope : claims.get("scp"), this.scopeSeparators))
			.claims(claims);
	}

	/** Checks the times, and returns them. */
	public static ValidityPeriod validity(Map<String, Object> claims, long now, long skew) {
		ValidityPeriod validity = ValidityPeriod.of(claims);
		if (validity == null) {
			throw AuthErrors.invalidToken("The token's times must be numbers");
		}
		if (!validity.holds(now, skew)) {
			throw AuthErrors
				.invalidToken(validity.hasEnded(now, skew) ? "The token has expired" : "The token is not valid yet");
		}
		return validity;
	}

	/**
	 * Checks kind, issuer, audience and scopes.
	 * @param mediaType the {@code typ} header, if the token is a JWT
	 */
	public Admission admit(Identity identity, @Nullable String mediaType) {
		Map<String, Object> claims = identity.claims();
		this.kinds.check(mediaType, claims);
		if (this.issuer != null && !this.issuer.equals(claims.get("iss"))) {
			throw AuthErrors.invalidToken("The token is from another issuer");
		}
		if (!this.audience.isEmpty() && !isForUs(claims.get("aud"))) {
			throw AuthErrors.invalidToken("The token is meant for another audience");
		}
		if (!identity.scopes().containsAll(this.scopes)) {
			throw AuthErrors.insufficientScope(this.scopes);
		}
		return this.forwarding.admit(identity);
	}

	private boolean isForUs(@Nullable Object claim) {
		return (claim instanceof Collection<?> several)
				? several.stream().anyMatch((each) -> each instanceof String && isForUs(each))
				: claim != null && this.audience.contains(claim);
	}

}
