package dev.stoma.internal.policy.login;

import java.text.ParseException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

import com.nimbusds.jose.JOSEObject;
import com.nimbusds.jose.util.Base64URL;
import com.nimbusds.oauth2.sdk.token.AccessToken;
import com.nimbusds.openid.connect.sdk.token.OIDCTokens;
import dev.stoma.Identity;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

/**
 * The tokens of a session, and what they say of the user.
 *
 * @param idClaims the claims of the last ID token that was verified
 * @param idToken that token, if log-out needs it
 * @param accessToken the access token
 * @param refreshToken the refresh token, if the provider gave one
 * @param scope the scopes that were granted, parted by spaces
 * @param expires when the access token expires, in epoch milliseconds
 */
record SessionTokens(Map<String, Object> idClaims, @Nullable String idToken, String accessToken,
		@Nullable String refreshToken, String scope, long expires) {

	/** They describe the ID token, not the user. */
	private static final Set<String> TOKEN_CLAIMS = Set.of("exp", "iat", "nbf", "jti", "typ", "token_use", "nonce",
			"at_hash", "c_hash", "s_hash");

	private static final Set<String> LASTING_CLAIMS = Set.of("iss", "sub", "sid");

	/** In seconds, for a token that does not say how long it lasts. */
	private static final long ASSUMED_LIFETIME = 300;

	private static final long LONGEST_LIFETIME = Duration.ofDays(3650).toSeconds();

	/** The tokens of a log-in that asked for these scopes. */
	static SessionTokens first(OIDCTokens response, Map<String, Object> idClaims, boolean keepIdToken, String scope,
			long now) {
		return new SessionTokens(Map.of(), keepIdToken ? "" : null, "", null, scope, 0).next(response, idClaims, now);
	}

	/**
	 * The tokens after a response, which need not repeat what is unchanged.
	 * @param verified the claims of its ID token, if it has a good one
	 */
	SessionTokens next(OIDCTokens response, @Nullable Map<String, Object> verified, long now) {
		AccessToken access = response.getAccessToken();
		Map<String, Object> accessClaims = claimsOf(access.getValue());
		Map<String, Object> claims = new LinkedHashMap<>((verified != null) ? verified : this.idClaims);
		claims.keySet().removeAll(TOKEN_CLAIMS);
		if (verified == null) {
			// What both tokens said follows the new one, so that a withdrawn role goes.
			claimsOf(this.accessToken).forEach((name, value) -> {
				if (!LASTING_CLAIMS.contains(name)) {
					claims.remove(name, value);
				}
			});
		}
		return new SessionTokens(claims,
				(verified != null && this.idToken != null) ? response.getIDTokenString() : this.idToken,
				access.getValue(),
				(response.getRefreshToken() != null) ? response.getRefreshToken().getValue() : this.refreshToken,
				scope(access, accessClaims), now + lifetime(access, accessClaims, now) * 1000);
	}

	private String scope(AccessToken access, Map<String, Object> claims) {
		if (access.getScope() != null) {
			return access.getScope().toString();
		}
		Object claim = claims.getOrDefault("scope", claims.get("scp"));
		return (claim != null) ? String.join(" ", Claims.names(claim, Claims.Separators.SPACES)) : this.scope;
	}

	/** In seconds. {@code expires_in} comes first, as it does not depend on any clock. */
	private static long lifetime(AccessToken access, Map<String, Object> claims, long now) {
		long seconds = access.getLifetime();
		if (seconds <= 0 && claims.get("exp") instanceof Number expiry) {
			seconds = expiry.longValue() - now / 1000;
		}
		return (seconds > 0) ? Math.min(seconds, LONGEST_LIFETIME) : ASSUMED_LIFETIME;
	}

	/** The ID token's claims over the access token's, with the roles of both. */
	Identity identity(String nameClaim, String rolesClaim) {
		Map<String, Object> claims = new LinkedHashMap<>(claimsOf(this.accessToken));
		List<String> roles = Stream.of(claims, this.idClaims)
			.flatMap((token) -> Claims.names(Json.lookUp(token, rolesClaim), Claims.Separators.NONE).stream())
			.toList();
		claims.putAll(this.idClaims);
		claims.put("exp", this.expires / 1000);
		return Identity.of(Claims.name(Json.lookUp(claims, nameClaim)))
			.issuer(Claims.name(claims.get("iss")))
			.roles(roles)
			.scopes(Claims.names(this.scope, Claims.Separators.SPACES))
			.claims(claims);
	}

	/** An ID token's claim that is text, or empty text. */
	String idClaim(String name) {
		return Claims.name(this.idClaims.get(name));
	}

	/**
	 * Reads a token that came straight from the provider, if it is a JWT. An access token
	 * is not the gateway's to verify: Entra, for one, signs some with a private scheme.
	 */
	static Map<String, Object> claimsOf(String token) {
		// Not as a CompactJws: a token past its limits would silently lose its roles.
		try {
			Base64URL[] parts = JOSEObject.split(token);
			return Claims.object((parts.length == 3) ? Claims.parse(parts[1].decode()) : null);
		}
		catch (ParseException ex) {
			return Map.of();
		}
	}

	/** Says nothing, as tokens are secret. */
	@Override
	public String toString() {
		return "SessionTokens";
	}

}
