package dev.stoma.internal.policy.login;

import java.time.Duration;
import java.util.List;
import java.util.Map;

import dev.stoma.internal.policy.oidc.ClientSettings;
import org.jspecify.annotations.Nullable;

/**
 * The options of {@code oidc-login} that concern its paths and sessions, not yet checked.
 * Policies with equal settings share both.
 */
public record LoginSettings(@Nullable String issuerUri, @Nullable String issuer, ClientSettings client,
		List<String> scopes, Map<String, String> authorizationParameters, String pathPrefix, String postLogoutPath,
		boolean idTokenHint, List<String> allowedOrigins, @Nullable List<String> sessionSecret, Duration idleTimeout,
		Duration maxAge, Duration providerTimeout, String nameClaim, String rolesClaim) {

	/** Says nothing, as the settings hold secrets. */
	@Override
	public String toString() {
		return "LoginSettings";
	}

}
