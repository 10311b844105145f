package dev.stoma.internal.policy.token;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;

import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.jose.ValidityPeriod;
import dev.stoma.internal.support.body.Json;
import dev.stoma.spi.Admission;
import dev.stoma.spi.IdentityForwarding;
import org.jspecify.annotations.Nullable;

/**
 * What the claims of one issuer's access tokens must say, and the identity that they
 * give.
 */
public final class AccessTokenRules {

	private static final Pattern SCOPE = Pattern.compile("[!#-\\[\\]-~]*");

	private static final String TENANT = "{tenantid}";

	private final IdentityForwarding forwarding;

	private final List<String> statedIssuers;

	/**
	 * Each accepted {@code iss}, with the tenant that it stands for or else empty text.
	 */
	private final Map<String, String> issuers = new LinkedHashMap<>();

	private final List<String> audience;

	private final List<String> scopes;

	private final List<String> rolesClaims;

	private final Map<String, List<String>> requiredClaims = new LinkedHashMap<>();

	private final Claims.Separators roleSeparators;

	private final Claims.Separators scopeSeparators;

	private final TokenKinds kinds;

	public AccessTokenRules(PolicyContext context, IdentityForwarding forwarding, AccessTokenSettings options,
			IssuerSettings issuer) {
		String prefix = issuer.option();
		this.forwarding = forwarding;
		this.statedIssuers = AuthOptionChecks.oneOrMore(context, prefix + "issuer", issuer.issuer());
		addIssuers(context, issuer);
		this.audience = AuthOptionChecks.names(context, prefix + "audience", issuer.audience());
		this.rolesClaims = AuthOptionChecks.oneOrMore(context, prefix + "roles-claim", issuer.rolesClaim());
		issuer.requiredClaims()
			.forEach((claim, value) -> this.requiredClaims.put(claim, AuthOptionChecks.oneOrMore(context,
					prefix + "required-claims." + claim, Objects.requireNonNullElse(value, ""))));
		this.scopes = Objects.requireNonNullElse(options.requiredScopes(), List.<String>of())
			.stream()
			.map(String::strip)
			.toList();
		this.roleSeparators = Boolean.TRUE.equals(options.splitRoles()) ? Claims.Separators.SPACES_AND_COMMAS
				: Claims.Separators.NONE;
		this.scopeSeparators = Claims.Separators.forScopes(options.commaSeparatedScopes());
		this.kinds = new TokenKinds(Boolean.TRUE.equals(options.acceptIdTokens()),
				Boolean.TRUE.equals(options.acceptBoundTokens()));
	}

	/**
	 * Checks the options that hold for every issuer, and declares the identity headers.
	 */
	public static IdentityForwarding forwarding(PolicyContext context, AccessTokenSettings options) {
		List<String> scopes = AuthOptionChecks.names(context, "required-scopes", options.requiredScopes());
		context.doubtUnless(scopes.stream().noneMatch((scope) -> options.commaSeparatedScopes() && scope.contains(",")),
				"required-scopes",
				"With comma-separated-scopes no scope holds a comma. Write several as a list: [read, write]");
		context.check(scopes.stream().allMatch(SCOPE.asMatchPredicate()), "required-scopes",
				"A scope is one ASCII word without quotes. Write several as a list: [read, write]");
		context.check(options.cacheMaxEntries() >= 0, "cache-max-entries", "Must not be negative");
		IdentityForwarding forwarding = IdentityForwarding.of(context);
		AuthOptionChecks.forwardClaims(context, options.forwardClaims(), forwarding);
		return forwarding;
	}

	private void addIssuers(PolicyContext context, IssuerSettings settings) {
		String option = settings.option() + "tenants";
		List<String> tenants = AuthOptionChecks.names(context, option, settings.tenants());
		boolean templated = this.statedIssuers.stream().anyMatch((issuer) -> issuer.contains(TENANT));
		context.check(!templated || settings.tenants() != null, option,
				"List the tenants to accept: anyone can create one, and get tokens from it");
		context.check(templated || settings.tenants() == null, option, "Needs an 'issuer' that holds " + TENANT);
		context.check(!tenants.contains("*"), option, "There is no wildcard. List each tenant's id");
		for (String issuer : this.statedIssuers) {
			(issuer.contains(TENANT) ? tenants : List.of(""))
				.forEach((tenant) -> this.issuers.put(issuer.replace(TENANT, tenant), tenant));
		}
	}

	/** Every {@code iss} that is accepted; empty if any is. */
	public Set<String> issuers() {
		return this.issuers.keySet();
	}

	/**
	 * The issuers as they are configured, which is how a discovery document names them.
	 */
	public List<String> statedIssuers() {
		return this.statedIssuers;
	}

	public Identity identity(String name, Map<String, Object> claims) {
		Object scope = claims.get("scope");
		return Identity.of(name)
			.issuer((claims.get("iss") instanceof String text) ? text : null)
			.roles(this.rolesClaims.stream()
				.flatMap((claim) -> Claims.names(Json.lookUp(claims, claim), this.roleSeparators).stream())
				.toList())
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
	 * Checks kind, issuer, audience, required claims and scopes.
	 * @param mediaType the {@code typ} header, if the token is a JWT
	 */
	public Admission admit(Identity identity, @Nullable String mediaType) {
		Map<String, Object> claims = identity.claims();
		this.kinds.check(mediaType, claims);
		if (!this.issuers.isEmpty() && !isFromIssuer(claims)) {
			throw AuthErrors.invalidToken("The token is from another issuer");
		}
		if (!this.audience.isEmpty() && !isForUs(claims.get("aud"))) {
			throw AuthErrors.invalidToken("The token is meant for another audience");
		}
		this.requiredClaims.forEach((claim, values) -> {
			if (!matches(Json.lookUp(claims, claim), values)) {
				throw AuthErrors.invalidToken("The token's claim '" + claim + "' is missing or not accepted");
			}
		});
		if (!identity.scopes().containsAll(this.scopes)) {
			throw AuthErrors.insufficientScope(this.scopes);
		}
		return this.forwarding.admit(identity);
	}

	/**
	 * The check that each request with a token of these claims must pass, if there is
	 * one.
	 */
	public @Nullable Consumer<GatewayExchange> proofCheck(Map<String, Object> claims) {
		return this.kinds.proofCheck(claims);
	}

	private boolean isFromIssuer(Map<String, Object> claims) {
		String tenant = this.issuers.get(claims.get("iss"));
		return tenant != null && (tenant.isEmpty() || tenant.equals(claims.getOrDefault("tid", tenant)));
	}

	private boolean isForUs(@Nullable Object claim) {
		return (claim instanceof Collection<?> several)
				? several.stream().anyMatch((each) -> each instanceof String && isForUs(each))
				: claim != null && this.audience.contains(claim);
	}

	private static boolean matches(@Nullable Object claim, List<String> accepted) {
		return (claim instanceof Collection<?> several) ? several.stream().anyMatch((each) -> matches(each, accepted))
				: claim != null && !(claim instanceof Map) && accepted.contains(claim.toString());
	}

}
