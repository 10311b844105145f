package dev.stoma.internal.policy.oidc;

import java.net.URI;

import org.jspecify.annotations.Nullable;

/**
 * What a provider's discovery document says. Browsers get the addresses as published; the
 * gateway's own calls go where it reaches the provider.
 *
 * @param tokenEndpoint where tokens are asked for
 * @param jwksUri where the gateway fetches the key set
 * @param authorizationEndpoint where browsers log in
 * @param endSessionEndpoint where browsers log out
 * @param sendsIssuer whether authorization responses carry {@code iss} (RFC 9207)
 */
public record ProviderMetadata(TokenEndpoint tokenEndpoint, @Nullable URI jwksUri, @Nullable URI authorizationEndpoint,
		@Nullable URI endSessionEndpoint, boolean sendsIssuer) {
}
