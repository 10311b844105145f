package dev.stoma.internal.policy.oauth2;

import java.time.Duration;

import org.jspecify.annotations.Nullable;

/** Where and how tokens are introspected, not yet checked. */
public record IntrospectionSettings(@Nullable String introspectionUrl, @Nullable String issuerUri,
		@Nullable String clientId, @Nullable String clientSecret, Duration introspectionTimeout) {

	/** Omits the fields, which include a secret. */
	@Override
	public String toString() {
		return "IntrospectionSettings";
	}

}
