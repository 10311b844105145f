package dev.stoma.policy.auth;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.upstreamtoken.TokenRelayHandler;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ClassUtils;

/**
 * Sends upstream the access token of the user whom Spring Security's {@code oauth2Login}
 * has logged in. The application's {@code ReactiveOAuth2AuthorizedClientManager}
 * refreshes it.
 */
@WithoutMdc
public final class TokenRelay extends PolicySpec {

	/**
	 * The client registration whose token is sent; by default the one that the user
	 * logged in with.
	 */
	private @Nullable String registrationId;

	private TokenRelay() {
		super("token-relay", Priority.REQUEST_TRANSFORM);
	}

	/** Relays the token of the user's log-in. */
	public static TokenRelay create() {
		return new TokenRelay();
	}

	/** Relays the token of this client registration instead. */
	public TokenRelay registrationId(String registrationId) {
		this.registrationId = registrationId;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		if (!ClassUtils.isPresent("org.springframework.security.oauth2.client.ReactiveOAuth2AuthorizedClientManager",
				TokenRelay.class.getClassLoader())) {
			throw context.fault("",
					"Add the dependency org.springframework.boot:spring-boot-starter-oauth2-client, or log users in with oidc-login");
		}
		return TokenRelayHandler.of(context, (this.registrationId != null)
				? AuthOptionChecks.text(context, "registration-id", this.registrationId) : null);
	}

}
