package dev.stoma.internal.admin;

import dev.stoma.Policy;

/**
 * An assembled {@code admin-api}. It serves nothing until the compiler has checked its
 * route and mounted it.
 */
public interface AdminEndpoint extends Policy {

	AdminSettings settings();

	/** The policy that answers. */
	Policy mounted();

	/**
	 * Wraps an authenticator of the route, so that the console's files need no
	 * credential.
	 */
	Policy servingFilesBefore(Policy authenticator);

}
