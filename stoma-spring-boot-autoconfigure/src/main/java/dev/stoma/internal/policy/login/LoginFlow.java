package dev.stoma.internal.policy.login;

import java.net.URI;
import java.time.Clock;
import java.util.List;
import java.util.Objects;
import java.util.Set;

import com.nimbusds.oauth2.sdk.AuthorizationCode;
import com.nimbusds.oauth2.sdk.AuthorizationCodeGrant;
import com.nimbusds.oauth2.sdk.AuthorizationResponse;
import com.nimbusds.oauth2.sdk.ErrorObject;
import com.nimbusds.oauth2.sdk.ParseException;
import com.nimbusds.oauth2.sdk.ResponseType;
import com.nimbusds.oauth2.sdk.Scope;
import com.nimbusds.oauth2.sdk.id.ClientID;
import com.nimbusds.oauth2.sdk.id.State;
import com.nimbusds.oauth2.sdk.pkce.CodeChallengeMethod;
import com.nimbusds.oauth2.sdk.pkce.CodeVerifier;
import com.nimbusds.oauth2.sdk.util.URLUtils;
import com.nimbusds.openid.connect.sdk.AuthenticationRequest;
import com.nimbusds.openid.connect.sdk.Nonce;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.oidc.OAuthErrors;
import dev.stoma.internal.policy.oidc.ProviderMetadata;
import dev.stoma.internal.support.http.Percent;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpCookie;

/**
 * The authorization code flow: the redirect to the provider, and the callback that makes
 * a session of its answer.
 */
final class LoginFlow {

	private static final Set<String> OWN_PARAMETERS = Set.of("response_type", "response_mode", "client_id",
			"redirect_uri", "scope", "state", "nonce", "code_challenge", "code_challenge_method", "request",
			"request_uri");

	/** Far fewer redirects than a browser follows before it gives up. */
	private static final int MAX_LOGINS_IN_A_ROW = 3;

	private final Provider provider;

	private final Sessions sessions;

	private final LoginCookies cookies;

	private final LoginSettings settings;

	private final Scope scope = new Scope("openid");

	private final Clock clock;

	LoginFlow(PolicyContext context, LoginSettings settings, Provider provider, Sessions sessions,
			LoginCookies cookies) {
		this.provider = provider;
		this.sessions = sessions;
		this.cookies = cookies;
		this.settings = settings;
		this.clock = context.clock();
		for (String name : AuthOptionChecks.names(context, "scopes", settings.scopes())) {
			if (context.check(name.matches("[!#-\\[\\]-~]+"), "scopes",
					"A scope is one ASCII word without quotes. Write several as a list: [openid, email]")) {
				this.scope.add(name);
			}
		}
		settings.authorizationParameters()
			.keySet()
			.forEach((name) -> context.check(!OWN_PARAMETERS.contains(name), "authorization-parameters",
					"'" + name + "' is for the gateway to set. Remove it"));
	}

	/**
	 * Sends the browser to the provider, unless that has not helped.
	 */
	Mono<GatewayResponse> redirect(GatewayExchange exchange, String page) {
		int count = this.cookies.loginCount(exchange);
		if (count < MAX_LOGINS_IN_A_ROW) {
			return start(exchange, page, count);
		}
		this.provider.warn("keep a session", "a browser came back without it " + count
				+ " times. Gateways behind one address need stoma.store: redis, and the same session-secret. A page may also be asking for a log-in because an upstream answers 401");
		GatewayResponse response = failure(exchange,
				new GatewayException(500, "login_loop", "You were logged in, but the session was lost each time"),
				page);
		this.cookies.setLoginCount(exchange, response, 0);
		return Mono.just(response);
	}

	private Mono<GatewayResponse> start(GatewayExchange exchange, String returnTo, int count) {
		return this.provider.metadata().map((metadata) -> {
			HttpCookie key = this.cookies.loginKey(exchange);
			LoginAttempt attempt = new LoginAttempt(LoginCookies.random(), returnTo, this.clock.millis(), count);
			AuthenticationRequest.Builder request = new AuthenticationRequest.Builder(ResponseType.CODE, this.scope,
					new ClientID(this.provider.clientId()), callbackUrl(exchange))
				.endpointURI(metadata.authorizationEndpoint())
				.state(new State(attempt.toState(stateKey(key))))
				.nonce(new Nonce(attempt.nonce()))
				.codeChallenge(new CodeVerifier(attempt.verifier()), CodeChallengeMethod.S256);
			this.settings.authorizationParameters().forEach(request::customParameter);
			GatewayResponse response = redirectTo(request.build().toURI().toString());
			this.cookies.keepLoginKey(exchange, response, key);
			return response;
		});
	}

	Mono<GatewayResponse> callback(GatewayExchange exchange) {
		AuthorizationResponse answer;
		try {
			answer = AuthorizationResponse.parse(callbackUrl(exchange),
					URLUtils.parseParameters(exchange.originalRequest().rawQuery()));
		}
		catch (ParseException | RuntimeException ex) {
			throw LoginErrors.loginFailed("This is not an answer from the identity provider");
		}
		LoginAttempt attempt = attemptOf(exchange, Objects.toString(answer.getState(), ""));
		return this.provider.metadata()
			.flatMap((metadata) -> finish(exchange, attempt, code(answer, attempt, metadata)))
			.onErrorResume(GatewayException.class, (error) -> Mono.just(failure(exchange, error, attempt.returnTo())));
	}

	private LoginAttempt attemptOf(GatewayExchange exchange, String state) {
		List<HttpCookie> keys = this.cookies.loginKeys(exchange);
		return keys.stream()
			.map((key) -> LoginAttempt.of(state, stateKey(key)))
			.filter(Objects::nonNull)
			.findFirst()
			.orElseThrow(() -> LoginErrors
				.loginFailed(keys.isEmpty() ? "The log-in took too long, was begun elsewhere, or cookies are blocked"
						: "The log-in's state is not one that this browser was given"));
	}

	private AuthorizationCode code(AuthorizationResponse answer, LoginAttempt attempt, ProviderMetadata metadata) {
		if (!answer.indicatesSuccess()) {
			ErrorObject cause = answer.toErrorResponse().getErrorObject();
			String error = OAuthErrors.printable(cause.getCode());
			if (!error.equals("access_denied")) {
				this.provider.warn("log a user in",
						"the provider answered " + error + OAuthErrors.reference(cause.getDescription()));
			}
			throw error.equals("access_denied")
					? new GatewayException(403, "login_denied", "The identity provider answered access_denied")
					: LoginErrors.loginFailed("The identity provider answered " + error);
		}
		// RFC 9207: the code of another provider must not be sent to this one.
		if ((answer.getIssuer() != null) ? !answer.getIssuer().getValue().equals(this.provider.issuer())
				: metadata.sendsIssuer()) {
			throw LoginErrors.loginFailed("The answer is not from the identity provider that was asked");
		}
		if (this.clock.millis() - attempt.started() >= LoginAttempt.LIFETIME.toMillis()) {
			throw LoginErrors.loginFailed("The log-in took too long");
		}
		AuthorizationCode code = answer.toSuccessResponse().getAuthorizationCode();
		if (code == null) {
			throw LoginErrors.loginFailed("The identity provider's answer has no code");
		}
		return code;
	}

	private Mono<GatewayResponse> finish(GatewayExchange exchange, LoginAttempt attempt, AuthorizationCode code) {
		String id = LoginCookies.random();
		// A provider that sees a code twice may revoke the tokens of its first use.
		return this.sessions.wasUsed(attempt.nonce(), LoginAttempt.LIFETIME)
			.flatMap((used) -> used ? Mono.error(LoginErrors.loginFailed("This log-in has been used already"))
					: redeem(exchange, attempt, code))
			.flatMap((tokens) -> Mono.when(this.sessions.create(id, tokens),
					this.sessions.markUsed(attempt.nonce(), LoginAttempt.LIFETIME),
					endEarlierSession(exchange, attempt)))
			.then(Mono.fromSupplier(() -> {
				GatewayResponse response = redirectTo(ReturnAddresses.absolute(exchange.request(), attempt.returnTo()));
				this.cookies.setSession(exchange, response, id);
				this.cookies.setLoginCount(exchange, response, attempt.count() + 1);
				return response;
			}));
	}

	private Mono<SessionTokens> redeem(GatewayExchange exchange, LoginAttempt attempt, AuthorizationCode code) {
		long asked = this.clock.millis();
		return this.provider
			.tokens(new AuthorizationCodeGrant(code, callbackUrl(exchange), new CodeVerifier(attempt.verifier())))
			.switchIfEmpty(Mono.error(() -> LoginErrors
				.loginFailed("The identity provider refused the code, which may have expired or been used")))
			.flatMap((response) -> this.provider.verifyIdToken(response.getIDTokenString(), attempt.nonce())
				.map((claims) -> SessionTokens.first(response, claims, this.settings.idTokenHint(),
						this.scope.toString(), asked)))
			.filter(this.provider::namesUser)
			.switchIfEmpty(Mono.error(LoginErrors::providerFailed));
	}

	/**
	 * One that began after this attempt is another tab's, whose page may be loading with
	 * it at this moment. That one ends by its idle timeout, or with a log-out.
	 */
	private Mono<Void> endEarlierSession(GatewayExchange exchange, LoginAttempt attempt) {
		return Mono.justOrEmpty(this.cookies.sessionId(exchange))
			.flatMap(this.sessions::read)
			.filter((earlier) -> earlier.session().created() <= attempt.started())
			.flatMap((earlier) -> this.sessions.remove(earlier.cookie()));
	}

	/**
	 * An error whose page offers a new log-in, which leads to this address if there is
	 * one.
	 */
	GatewayResponse failure(GatewayExchange exchange, GatewayException error, @Nullable String returnTo) {
		return LoginErrors.render(exchange, error,
				exchange.request().publicUrl(this.settings.pathPrefix() + LoginEndpoints.LOGIN)
						+ ((returnTo != null) ? "?" + ReturnAddresses.PARAMETER + "=" + Percent.encode(returnTo) : ""));
	}

	/** An attempt is of no use at the callback of another provider or client. */
	private String stateKey(HttpCookie key) {
		return String.join("\n", key.getValue(), this.provider.issuer(), this.provider.clientId());
	}

	private URI callbackUrl(GatewayExchange exchange) {
		return LoginEndpoints.publicUri(exchange, this.settings.pathPrefix() + LoginEndpoints.CALLBACK);
	}

	private static GatewayResponse redirectTo(String url) {
		return GatewayResponse.of(302).header("Location", url).header("Cache-Control", "no-store");
	}

}
