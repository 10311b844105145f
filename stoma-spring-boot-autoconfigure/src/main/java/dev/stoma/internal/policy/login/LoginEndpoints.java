package dev.stoma.internal.policy.login;

import java.net.URI;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Upstream;
import dev.stoma.internal.policy.auth.ProviderCalls;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Answers the paths of one log-in. Two with equal settings are equal, so that the gateway
 * serves their paths once.
 */
final class LoginEndpoints implements Upstream {

	static final String LOGIN = "/login";

	static final String CALLBACK = "/callback";

	static final String LOGOUT = "/logout";

	private static final String ME = "/me";

	private static final String BACK_CHANNEL = "/backchannel-logout";

	private final LoginSettings settings;

	private final LoginFlow login;

	private final LogoutFlow logout;

	private final SessionRefresher refresher;

	private final CrossSiteCheck crossSite;

	LoginEndpoints(LoginSettings settings, LoginFlow login, LogoutFlow logout, SessionRefresher refresher,
			CrossSiteCheck crossSite) {
		this.settings = settings;
		this.login = login;
		this.logout = logout;
		this.refresher = refresher;
		this.crossSite = crossSite;
	}

	String[] paths() {
		return Stream.of(LOGIN, CALLBACK, LOGOUT, ME, BACK_CHANNEL)
			.map(this.settings.pathPrefix()::concat)
			.toArray(String[]::new);
	}

	@Override
	public Mono<GatewayResponse> send(GatewayExchange exchange) {
		// Vary keeps users apart even if a global policy replaces Cache-Control.
		return orErrorPage(exchange, () -> answer(exchange))
			.map((response) -> response.header("Cache-Control", "no-store").header("Vary", "Cookie"));
	}

	private Mono<GatewayResponse> answer(GatewayExchange exchange) {
		String path = exchange.pathPattern().substring(this.settings.pathPrefix().length());
		GatewayRequest original = exchange.originalRequest();
		String method = (path.equals(LOGOUT) || path.equals(BACK_CHANNEL)) ? "POST" : "GET";
		if (!original.method().equals(method)) {
			throw new GatewayException(405, "method_not_allowed", "This path takes only " + method).header("Allow",
					method);
		}
		return switch (path) {
			case LOGIN -> this.login.redirect(exchange, ReturnAddresses.askedBy(original));
			case CALLBACK -> this.login.callback(exchange);
			case LOGOUT -> logOut(exchange);
			case BACK_CHANNEL -> this.logout.byProvider(exchange);
			default -> describeUser(exchange);
		};
	}

	/** The cookie goes even if the store or the provider fails. */
	private Mono<GatewayResponse> logOut(GatewayExchange exchange) {
		this.crossSite.check(exchange);
		return orErrorPage(exchange, () -> this.logout.byUser(exchange)).doOnNext((response) -> {
			response.addHeader("Set-Cookie", this.logout.cookies().sessionRemoval(exchange));
			this.logout.cookies().setLoginCount(exchange, response, 0);
		});
	}

	private Mono<GatewayResponse> describeUser(GatewayExchange exchange) {
		return Mono.justOrEmpty(this.logout.cookies().sessionId(exchange))
			.flatMap((id) -> this.refresher.withCurrent(exchange, id, Mono::just))
			.switchIfEmpty(Mono.error(LoginErrors::noSession))
			.map((stored) -> {
				SessionTokens tokens = stored.session().tokens();
				Identity user = tokens.identity(this.settings.nameClaim(), this.settings.rolesClaim());
				Map<String, Object> json = new LinkedHashMap<>();
				json.put("name", user.name());
				json.put("roles", user.roles());
				json.put("scopes", user.scopes());
				// The access token's claims are for upstreams.
				json.put("claims", tokens.idClaims());
				return GatewayResponse.json(json);
			});
	}

	private Mono<GatewayResponse> orErrorPage(GatewayExchange exchange, Supplier<Mono<GatewayResponse>> answer) {
		return Mono.defer(answer)
			.onErrorResume(GatewayException.class, (error) -> Mono.just(this.login.failure(exchange, error, null)));
	}

	/** The address at which the browser reaches a path of the gateway. */
	static URI publicUri(GatewayExchange exchange, String path) {
		URI url = ProviderCalls.httpUrl(exchange.request().publicUrl(path));
		if (url == null) {
			throw new GatewayException(400, "invalid_request", "The request's host cannot stand in a URL");
		}
		return url;
	}

	@Override
	public boolean equals(@Nullable Object other) {
		return other instanceof LoginEndpoints that && this.settings.equals(that.settings);
	}

	@Override
	public int hashCode() {
		return this.settings.hashCode();
	}

}
