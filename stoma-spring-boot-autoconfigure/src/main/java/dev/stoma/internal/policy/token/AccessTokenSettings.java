package dev.stoma.internal.policy.token;

import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/** The options that {@code jwt-auth} and {@code oauth2} share, not yet checked. */
public record AccessTokenSettings(String headerName, String tokenPrefix, @Nullable List<String> requiredScopes,
		@Nullable Boolean splitRoles, boolean commaSeparatedScopes, @Nullable Boolean acceptIdTokens,
		@Nullable Boolean acceptBoundTokens, Map<String, String> forwardClaims, boolean forwardToken,
		int cacheMaxEntries) {

}
