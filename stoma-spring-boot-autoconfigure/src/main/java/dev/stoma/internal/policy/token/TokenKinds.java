package dev.stoma.internal.policy.token;

import java.security.cert.X509Certificate;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.auth.ClientCertificates;
import org.jspecify.annotations.Nullable;

/**
 * Refuses what a provider issues beside access tokens, with the same key or through the
 * same introspection endpoint.
 *
 * @param acceptsIdTokens whether ID tokens pass
 * @param acceptsBoundTokens whether tokens bound to a key pass with no proof
 */
record TokenKinds(boolean acceptsIdTokens, boolean acceptsBoundTokens) {

	/**
	 * Where Keycloak, Cognito, Hydra, Duende, OpenIddict and others say what a token is.
	 */
	private static final List<String> KIND_CLAIMS = List.of("typ", "token_use", "token_type", "token_usage",
			"tokenName");

	private static final Set<String> ACCESS = Set.of("at", "access", "bearer", "dpop");

	private static final Set<String> NEVER_ACCESS = Set.of("logout", "refresh", "rt", "offline", "secevent");

	private static final Pattern DECORATION = Pattern.compile("^application/|[_-]?token$|([_-]token)?\\+jwt$");

	private static final String LOGOUT_EVENT = "http://schemas.openid.net/event/backchannel-logout";

	void check(@Nullable String mediaType, Map<String, Object> claims) {
		Set<String> kinds = Stream.concat(Stream.ofNullable(mediaType), KIND_CLAIMS.stream().map(claims::get))
			.filter(String.class::isInstance)
			.map((kind) -> DECORATION.matcher(kind.toString().toLowerCase(Locale.ROOT)).replaceAll(""))
			.collect(Collectors.toSet());
		if (!Collections.disjoint(kinds, NEVER_ACCESS)
				|| Claims.object(claims.get("events")).containsKey(LOGOUT_EVENT)) {
			throw AuthErrors.invalidToken("The token is not an access token");
		}
		if (!this.acceptsIdTokens && isIdToken(kinds, claims)) {
			throw AuthErrors.invalidToken("The token is an ID token. Send the access token");
		}
		if (!this.acceptsBoundTokens
				&& ((claims.get("cnf") != null && thumbprint(claims) == null) || kinds.contains("dpop"))) {
			throw AuthErrors.invalidToken("The token is bound to a key, and cannot be used as a bearer token");
		}
	}

	/**
	 * For a token that is bound to a certificate (RFC 8705), compares the client's with
	 * it.
	 */
	@Nullable Consumer<GatewayExchange> proofCheck(Map<String, Object> claims) {
		String expected = thumbprint(claims);
		if (expected == null) {
			return null;
		}
		return (exchange) -> {
			X509Certificate checked = ClientCertificates.admitted(exchange);
			if (checked == null && this.acceptsBoundTokens) {
				return;
			}
			// A proxy's own certificate says nothing of the client behind it.
			X509Certificate certificate = (checked != null || exchange.isFromTrustedProxy()) ? checked
					: ClientCertificates.ofConnection(exchange);
			if (certificate == null || !expected.equals(ClientCertificates.thumbprint(certificate))) {
				throw AuthErrors.invalidToken("The token is bound to another certificate");
			}
		};
	}

	/** Null unless a certificate is all that the token is bound to. */
	private static @Nullable String thumbprint(Map<String, Object> claims) {
		Map<String, Object> confirmation = Claims.object(claims.get("cnf"));
		return (confirmation.size() == 1 && confirmation.get("x5t#S256") instanceof String text) ? text : null;
	}

	private static boolean isIdToken(Set<String> kinds, Map<String, Object> claims) {
		if (kinds.contains("id") || !Collections.disjoint(kinds, ACCESS)) {
			return kinds.contains("id");
		}
		// Some providers copy the nonce into access tokens, which have scopes.
		return claims.containsKey("at_hash") || claims.containsKey("c_hash")
				|| (claims.containsKey("nonce") && !claims.containsKey("scope") && !claims.containsKey("scp"));
	}

}
