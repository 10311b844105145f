package dev.stoma.internal.policy.login;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.RouteContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.ProviderCalls;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.IdentityForwarding;
import reactor.core.publisher.Mono;

/**
 * Runs {@code oidc-login}. A request with a live session costs one read of the store; the
 * rest happens on the policy's own paths, which {@link LoginEndpoints} answers.
 */
public final class OidcLoginHandler implements Authenticator {

	private static final Pattern PATH_PREFIX = Pattern.compile("(/\\.?[\\w~-][\\w.~-]*)+");

	/**
	 * With one of these, the upstream has said whether shared caches may keep a response.
	 */
	private static final Pattern SHARING_STATED = Pattern
		.compile("(?i)(^|,)\\s*((public|private|no-store)\\s*(,|$)|s-maxage=)");

	private final LoginSettings settings;

	private final IdentityForwarding forwarding;

	private final boolean forwardToken;

	private final boolean optional;

	private final LoginCookies cookies;

	private final CrossSiteCheck crossSite;

	private final SessionRefresher refresher;

	private final LoginFlow login;

	public OidcLoginHandler(PolicyContext context, LoginSettings settings, RouteSettings route) {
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
		this.forwardToken = route.forwardToken();
		this.optional = route.optional();
		this.forwarding = IdentityForwarding.of(context);
		if (route.forwardToken()) {
			this.forwarding.credentialHeader("forward-token", "Authorization", true);
		}
		route.forwardClaims()
			.forEach((claim, header) -> this.forwarding.identityHeader("forward-claims", header,
					(caller) -> caller.claim(claim)));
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
	public Policy forRoute(RouteContext context) {
		context.doubtUnless(!this.optional || !context.policy().type().equals("any-of"), "policies",
				"The 'optional' of an oidc-login has no effect inside any-of. Remove it");
		return this;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return Mono.defer(() -> session(exchange))
			.flatMap((stored) -> stored.admission().proceed(exchange, chain))
			.switchIfEmpty(Mono.defer(() -> withoutSession(exchange, chain)))
			.onErrorResume(GatewayException.class, (error) -> Mono.just(refusal(exchange, error)));
	}

	/** For {@code any-of}, where the redirect has to be a refusal like any other. */
	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		return session(exchange).map(StoredSession::admission)
			.switchIfEmpty(Mono.defer(() -> BrowserRequests.isPageLoad(exchange.request())
					? this.login.redirect(exchange).flatMap((response) -> Mono.error(asRefusal(response)))
					: Mono.empty()));
	}

	private Mono<StoredSession> session(GatewayExchange exchange) {
		String id = this.cookies.sessionId(exchange);
		if (id == null) {
			return Mono.empty();
		}
		this.crossSite.check(exchange);
		return this.refresher.current(exchange, id);
	}

	private Mono<GatewayResponse> withoutSession(GatewayExchange exchange, PolicyChain chain) {
		boolean pageLoad = BrowserRequests.isPageLoad(exchange.request());
		boolean damaged = this.cookies.hasDamagedSession(exchange);
		if (this.optional && !damaged) {
			// A later policy, such as rbac, may need a user after all.
			return chain.next(exchange)
				.flatMap((response) -> (pageLoad && response.status() == 401 && response.error() != null)
						? this.login.redirect(exchange) : Mono.just(response));
		}
		this.crossSite.check(exchange);
		Mono<GatewayResponse> answer = pageLoad ? this.login.redirect(exchange)
				: Mono.just(refusal(exchange, missingCredential()));
		return damaged ? answer.doOnNext((response) -> this.cookies.clearSession(exchange, response)) : answer;
	}

	private GatewayResponse refusal(GatewayExchange exchange, GatewayException error) {
		return this.login.failure(exchange, error,
				BrowserRequests.isPageLoad(exchange.request()) ? ReturnAddresses.of(exchange.originalRequest()) : null);
	}

	private static GatewayException asRefusal(GatewayResponse response) {
		GatewayException refusal = Objects.requireNonNullElseGet(response.error(),
				() -> new GatewayException(response.status(), "login_required", "You are not logged in"));
		for (String name : List.of("Location", "Set-Cookie", "Cache-Control")) {
			response.headers(name).forEach((value) -> refusal.header(name, value));
		}
		return refusal;
	}

	private Admission admission(SessionTokens tokens) {
		Admission identified = this.forwarding
			.admit(tokens.identity(this.settings.nameClaim(), this.settings.rolesClaim()));
		String authorization = this.forwardToken ? "Bearer " + tokens.accessToken() : null;
		return (exchange, chain) -> {
			if (authorization != null) {
				exchange.request().header("Authorization", authorization);
			}
			return identified.proceed(exchange, chain).map(OidcLoginHandler::markPrivate);
		};
	}

	/**
	 * The upstream counts on shared caches to see {@code Authorization} (RFC 9111, 3.5),
	 * but those in front of the gateway see only a cookie.
	 */
	private static GatewayResponse markPrivate(GatewayResponse response) {
		List<String> lines = response.headers("Cache-Control");
		if (lines.isEmpty()) {
			return response.header("Cache-Control", "private");
		}
		String control = String.join(", ", lines);
		return SHARING_STATED.matcher(control).find() ? response
				: response.header("Cache-Control", "private, " + control);
	}

	@Override
	public GatewayException missingCredential() {
		return LoginErrors.noSession();
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		return LoginErrors.challenge(refusal);
	}

	/** The options in which policies that share their sessions may differ. */
	public record RouteSettings(Map<String, String> forwardClaims, boolean forwardToken, boolean optional) {
	}

}
