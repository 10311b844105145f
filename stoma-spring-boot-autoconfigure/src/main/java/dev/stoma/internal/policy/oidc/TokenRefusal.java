package dev.stoma.internal.policy.oidc;

import java.util.Set;

import dev.stoma.internal.policy.auth.ProviderCalls;
import org.jspecify.annotations.Nullable;

/**
 * An OAuth error from the token endpoint (RFC 6749, 5.2). Its description is dropped, as
 * some providers quote the token in it.
 */
public final class TokenRefusal extends ProviderCalls.BadReply {

	private static final long serialVersionUID = 1L;

	/** These say nothing against the code or token that was presented. */
	private static final Set<String> NOT_THE_GRANT = Set.of("invalid_client", "temporarily_unavailable", "server_error",
			"slow_down");

	private final boolean ofTheGrant;

	TokenRefusal(int status, String code, @Nullable String description) {
		super("the token endpoint answered " + status + " " + OAuthErrors.printable(code)
				+ OAuthErrors.reference(description));
		// Keycloak answers a wrong secret with 401 unauthorized_client.
		this.ofTheGrant = code.equals("invalid_grant")
				|| ((status == 400 || status == 403) && !NOT_THE_GRANT.contains(code));
	}

	/**
	 * Whether the code or token is no good, rather than the gateway's credentials or the
	 * provider's health. Not every provider says {@code invalid_grant} then.
	 */
	public boolean isOfTheGrant() {
		return this.ofTheGrant;
	}

}
