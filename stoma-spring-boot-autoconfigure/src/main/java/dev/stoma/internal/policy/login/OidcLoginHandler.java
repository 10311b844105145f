package dev.stoma.internal.policy.login;

import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.internal.admin.SignInHints;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.ProviderCalls;
import dev.stoma.internal.policy.auth.SessionToken;
import dev.stoma.internal.policy.common.PrivateResponses;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.IdentityForwarding;
import reactor.core.publisher.Mono;

/**
 * Runs {@code oidc-login}. A request with a live session costs one read of the store; the
 * rest happens on the policy's own paths, which {@link LoginEndpoints} answers.
 */
public final class OidcLoginHandler implements Authenticator, SignInHints {

	private static final Pattern PATH_PREFIX = Pattern.compile("(/\\.?[\\w~-][\\w.~-]*)+");

	private final LoginSettings settings;

	private final IdentityForwarding forwarding;

	private final boolean forwardToken;

	private final LoginCookies cookies;

	private final CrossSiteCheck crossSite;

	private final SessionRefresher refresher;

	private final LoginFlow login;

	public OidcLoginHandler(PolicyContext context, LoginSettings settings, Map<String, String> forwardClaims,
			boolean forwardToken) {
		if (!PATH_PREFIX.matcher(settings.pathPrefix()).matches()) {
			throw context.fault("path-prefix", "Give a plain path with no final slash, such as /auth");
		}
		context.check(
				settings.postLogoutPath().startsWith("/")
						&& ProviderCalls.httpUrl("http://host" + settings.postLogoutPath()) != null,
				"post-logout-path", "Give a path of the gateway, such as /goodbye");
		AuthOptionChecks.text(context, "name-claim", settings.nameClaim());
		AuthOptionChecks.text(context, "roles-claim", settings.rolesClaim());
		this.settings = settings;
		this.forwardToken = forwardToken;

		this.forwarding = IdentityForwarding.of(context);
		if (forwardToken) {
			this.forwarding.credentialHeader("forward-token", "Authorization", true);
		}
		AuthOptionChecks.forwardClaims(context, forwardClaims, this.forwarding);
		Provider provider = new Provider(context, settings);
		Sessions sessions = new Sessions(context, settings,
				String.join("\n", provider.issuer(), provider.clientId(), settings.pathPrefix()), this::admission);
		this.cookies = new LoginCookies(context, settings.pathPrefix());
		this.crossSite = new CrossSiteCheck(context, settings.allowedOrigins());
		this.refresher = new SessionRefresher(sessions, provider, context.clock());
		this.login = new LoginFlow(context, settings, provider, sessions, this.cookies);
		LoginEndpoints endpoints = new LoginEndpoints(settings, this.login,
				new LogoutFlow(provider, sessions, this.cookies, settings.postLogoutPath()), this.refresher,
				this.crossSite);
		context.serve(endpoints, endpoints.paths());
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		// Alone on its route, the policy can show its errors as pages.
		Mono<GatewayResponse> response;
		try {
			response = withSession(exchange, (stored) -> stored.admission().proceed(exchange, chain));
		}
		catch (GatewayException error) {
			response = Mono.error(error);
		}
		return response.switchIfEmpty(Mono.defer(() -> withoutSession(exchange)))
			.onErrorResume((failure) -> (failure instanceof GatewayException error)
					? Mono.just(refusal(exchange, error)) : Mono.error(failure));
	}

	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		return withSession(exchange, (stored) -> Mono.just(stored.admission())).switchIfEmpty(Mono.fromRunnable(() -> {
			if (this.cookies.hasDamagedSession(exchange)) {
				throw missingCredential(exchange);
			}
		}));
	}

	@Override
	public Mono<GatewayResponse> prompt(GatewayExchange exchange) {
		return BrowserRequests.isPageLoad(exchange.originalRequest())
				? this.login.redirect(exchange, ReturnAddresses.of(exchange.originalRequest()))
					.onErrorResume(GatewayException.class, (error) -> Mono.just(refusal(exchange, error)))
				: Mono.empty();
	}

	private <T> Mono<T> withSession(GatewayExchange exchange, Function<StoredSession, Mono<T>> action) {
		String id = this.cookies.sessionId(exchange);
		if (id == null) {
			return Mono.empty();
		}
		this.crossSite.check(exchange);
		return this.refresher.withCurrent(exchange, id, action);
	}

	private Mono<GatewayResponse> withoutSession(GatewayExchange exchange) {
		this.crossSite.check(exchange);
		return prompt(exchange).switchIfEmpty(Mono.error(() -> missingCredential(exchange)));
	}

	private GatewayResponse refusal(GatewayExchange exchange, GatewayException error) {
		GatewayRequest original = exchange.originalRequest();
		return this.login.failure(exchange, error,
				BrowserRequests.isPageLoad(original) ? ReturnAddresses.of(original) : null);
	}

	private Admission admission(SessionTokens tokens) {
		Admission identified = this.forwarding
			.admit(tokens.identity(this.settings.nameClaim(), this.settings.rolesClaim()));
		String authorization = this.forwardToken ? HeaderText.clean("Bearer " + tokens.accessToken()) : null;
		return (exchange, chain) -> {
			if (authorization != null) {
				// Not header(), which would clean the long value again for each request.
				exchange.request().headers().set("Authorization", authorization);
			}
			else {
				SessionToken.set(exchange, tokens.accessToken());
			}
			return identified.proceed(exchange, chain).map(PrivateResponses::markUnlessStated);
		};
	}

	@Override
	public GatewayException missingCredential(GatewayExchange exchange) {
		// The cookie of an ended session stays: another tab may just have replaced it.
		return this.cookies.hasDamagedSession(exchange)
				? challenge(AuthErrors.unauthorized("The session cookie is damaged. Try again")).header("Set-Cookie",
						this.cookies.sessionRemoval(exchange))
				: LoginErrors.noSession();
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		return LoginErrors.challenge(refusal);
	}

	@Override
	public Map<String, String> signInHints() {
		return Map.of(LOGOUT_PATH, this.settings.pathPrefix() + LoginEndpoints.LOGOUT);
	}

}
