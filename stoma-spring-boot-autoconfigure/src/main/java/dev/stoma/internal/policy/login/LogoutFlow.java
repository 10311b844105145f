package dev.stoma.internal.policy.login;

import java.net.URI;
import java.util.Map;

import com.nimbusds.jwt.JWTParser;
import com.nimbusds.oauth2.sdk.ParseException;
import com.nimbusds.oauth2.sdk.id.ClientID;
import com.nimbusds.oauth2.sdk.util.URLUtils;
import com.nimbusds.openid.connect.sdk.BackChannelLogoutRequest;
import com.nimbusds.openid.connect.sdk.LogoutRequest;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.oidc.ProviderMetadata;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Ends sessions, at the user's wish (RP-Initiated Logout) or the provider's (Back-Channel
 * Logout).
 */
record LogoutFlow(Provider provider, Sessions sessions, LoginCookies cookies, String postLogoutPath) {

	private static final DataSize MAX_FORM = DataSize.ofKilobytes(32);

	/** Ends the session here, and sends the browser on to end the provider's. */
	Mono<GatewayResponse> byUser(GatewayExchange exchange) {
		return Mono.justOrEmpty(this.cookies.sessionId(exchange))
			.flatMap(this.sessions::read)
			.delayUntil(this::end)
			.mapNotNull((ended) -> ended.session().tokens().idToken())
			.singleOptional()
			.flatMap((idToken) -> this.provider.metadata()
				.onErrorMap((failure) -> new GatewayException(502, "provider_error",
						"You are logged out here, but the identity provider could not be reached to log you out there"))
				.map((metadata) -> nextUrl(exchange, metadata, idToken.orElse(null))))
			// A script cannot follow a redirect to another origin.
			.map((url) -> BrowserRequests.isNavigation(exchange.request())
					? GatewayResponse.of(303).header("Location", url) : GatewayResponse.json(Map.of("logoutUrl", url)));
	}

	/** The sessions that the browser's other tabs began end with it. */
	private Mono<Void> end(StoredSession stored) {
		String providerSession = stored.session().tokens().idClaim("sid");
		return this.sessions.remove(stored.cookie())
			.then(providerSession.isEmpty() ? Mono.empty() : this.sessions.removeAll("", providerSession));
	}

	private String nextUrl(GatewayExchange exchange, ProviderMetadata metadata, @Nullable String idToken) {
		URI back = LoginEndpoints.publicUri(exchange, this.postLogoutPath);
		if (metadata.endSessionEndpoint() == null) {
			return back.toString();
		}
		try {
			return new LogoutRequest(metadata.endSessionEndpoint(), (idToken != null) ? JWTParser.parse(idToken) : null,
					null, new ClientID(this.provider.clientId()), back, null, null)
				.toURI()
				.toString();
		}
		catch (java.text.ParseException ex) {
			throw new IllegalStateException("A verified ID token is malformed");
		}
	}

	Mono<GatewayResponse> byProvider(GatewayExchange exchange) {
		return exchange.request()
			.body()
			.text(MAX_FORM)
			.map(LogoutFlow::logoutToken)
			.flatMap(this.provider::verifyLogoutToken)
			.flatMap(this::endNamed)
			.then(Mono.fromSupplier(() -> GatewayResponse.of(200)));
	}

	private static String logoutToken(String form) {
		try {
			return BackChannelLogoutRequest.parse(URLUtils.parseParameters(form)).getLogoutToken().getParsedString();
		}
		catch (ParseException | RuntimeException ex) {
			throw new GatewayException(400, "invalid_request", "The body must be a form with a signed 'logout_token'");
		}
	}

	/**
	 * A token counts as used only once it has worked, so that the provider can try again.
	 */
	private Mono<Void> endNamed(Map<String, Object> claims) {
		String id = "log-out " + Claims.name(claims.get("jti"));
		return this.sessions.wasUsed(id, TokenClaimRules.LOGOUT_TOKEN_AGE)
			.filter((used) -> !used)
			.flatMap((first) -> this.sessions.removeAll(Claims.name(claims.get("sub")), Claims.name(claims.get("sid")))
				.then(Mono.defer(() -> this.sessions.markUsed(id, TokenClaimRules.LOGOUT_TOKEN_AGE))));
	}

}
