package dev.stoma.internal.policy.oidc;

import java.net.URI;

/**
 * Where tokens are asked for.
 *
 * @param url where the gateway reaches it
 * @param publicUrl what the provider calls it, which is the audience of client assertions
 * @param secretInBody whether it takes a client secret in the body only
 */
public record TokenEndpoint(URI url, URI publicUrl, boolean secretInBody) {

	/** An endpoint that was configured, not discovered. */
	public static TokenEndpoint at(URI url) {
		return new TokenEndpoint(url, url, false);
	}

}
