package dev.stoma.internal.policy.upstreamtoken;

import java.time.Clock;
import java.time.Duration;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.SingleFlight;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

import org.springframework.core.NestedExceptionUtils;
import org.springframework.security.core.Authentication;
import org.springframework.security.oauth2.client.ClientAuthorizationException;
import org.springframework.security.oauth2.client.ClientAuthorizationRequiredException;
import org.springframework.security.oauth2.client.OAuth2AuthorizeRequest;
import org.springframework.security.oauth2.client.ReactiveOAuth2AuthorizedClientManager;
import org.springframework.security.oauth2.client.authentication.OAuth2AuthenticationToken;
import org.springframework.security.oauth2.core.OAuth2AccessToken;
import org.springframework.security.oauth2.core.OAuth2ErrorCodes;
import org.springframework.web.server.ServerWebExchange;

/**
 * Runs {@code token-relay}. It is loaded only if Spring Security's OAuth 2 client is
 * present.
 */
public final class TokenRelayHandler implements Policy {

	private static final Logger logger = LoggerFactory.getLogger(TokenRelayHandler.class);

	private static final Duration DEADLINE = Duration.ofSeconds(10);

	private final ReactiveOAuth2AuthorizedClientManager manager;

	private final @Nullable String registrationId;

	private final Clock clock;

	/**
	 * A refresh token may be single-use, so a session's concurrent requests share one
	 * look-up.
	 */
	private final SingleFlight<OAuth2AccessToken> lookUps = new SingleFlight<>();

	private TokenRelayHandler(ReactiveOAuth2AuthorizedClientManager manager, @Nullable String registrationId,
			Clock clock) {
		this.manager = manager;
		this.registrationId = registrationId;
		this.clock = clock;
	}

	public static Policy of(PolicyContext context, @Nullable String registrationId) {
		return new TokenRelayHandler(context.findBean(ReactiveOAuth2AuthorizedClientManager.class)
			.orElseThrow(() -> context.fault("",
					"There is no ReactiveOAuth2AuthorizedClientManager bean. Register a client under spring.security.oauth2.client, or declare the bean")),
				registrationId, context.clock());
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		ServerWebExchange web = exchange.serverExchange();
		return web.getPrincipal()
			.ofType(Authentication.class)
			.filter((user) -> exchange.identity() != null)
			.flatMap((user) -> token(web, user))
			// The manager gives back an expired token if it has no way to refresh it.
			.filter((token) -> token.getExpiresAt() == null || token.getExpiresAt().isAfter(this.clock.instant()))
			.switchIfEmpty(Mono.error(TokenRelayHandler::logInAgain))
			.flatMap((token) -> {
				exchange.request().header("Authorization", "Bearer " + token.getTokenValue());
				return chain.next(exchange);
			});
	}

	private Mono<OAuth2AccessToken> token(ServerWebExchange web, Authentication user) {
		String registration = (this.registrationId != null) ? this.registrationId
				: (user instanceof OAuth2AuthenticationToken login) ? login.getAuthorizedClientRegistrationId() : null;
		if (registration == null) {
			return Mono.empty();
		}
		Mono<OAuth2AccessToken> lookUp = Mono
			.defer(() -> this.manager.authorize(OAuth2AuthorizeRequest.withClientRegistrationId(registration)
				.principal(user)
				.attribute(ServerWebExchange.class.getName(), web)
				.build()))
			.map((client) -> client.getAccessToken())
			.timeout(DEADLINE)
			.onErrorMap(TokenRelayHandler::refusal)
			.switchIfEmpty(Mono.error(TokenRelayHandler::logInAgain));
		return web.getSession()
			.flatMap(
					(session) -> this.lookUps.run(session.getId() + " " + registration + " " + user.getName(), lookUp));
	}

	private static GatewayException refusal(Throwable failure) {
		if (failure instanceof ClientAuthorizationRequiredException
				|| (failure instanceof ClientAuthorizationException refused
						&& OAuth2ErrorCodes.INVALID_GRANT.equals(refused.getError().getErrorCode()))) {
			return logInAgain();
		}
		// Only the type: Spring's message repeats the provider's, which can quote a
		// token.
		logger.warn("The user's token could not be refreshed: {}",
				NestedExceptionUtils.getMostSpecificCause(failure).getClass().getSimpleName());
		return TokenCache.failure();
	}

	private static GatewayException logInAgain() {
		return AuthErrors.unauthorized("A log-in is required");
	}

}
