package dev.stoma.internal.policy.oidc;

import org.jspecify.annotations.Nullable;

/**
 * The options by which the gateway proves who it is to a provider, not yet checked.
 *
 * @param clientId {@code client-id}
 * @param clientSecret {@code client-secret}
 * @param privateKey {@code private-key}, in place of a secret
 * @param keyId {@code key-id}, for the private key
 */
public record ClientSettings(@Nullable String clientId, @Nullable String clientSecret, @Nullable String privateKey,
		@Nullable String keyId) {

	/** Says nothing, as the settings hold a secret. */
	@Override
	public String toString() {
		return "ClientSettings";
	}

}
