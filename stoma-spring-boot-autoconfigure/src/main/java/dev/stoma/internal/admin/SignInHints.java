package dev.stoma.internal.admin;

import java.util.Map;

import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;

/**
 * An authenticator whose challenge does not tell the console all that it needs.
 */
public interface SignInHints {

	/** Names the header that carries an API key. */
	String KEY_HEADER = "X-Stoma-Key-Header";

	/** Names the path that ends a log-in's session. */
	String LOGOUT_PATH = "X-Stoma-Logout-Path";

	/** Headers for the answers to the console's calls. Anyone can read them. */
	Map<String, String> signInHints();

	static Map<String, String> of(Policy policy) {
		return (PolicyDeclaration.of(policy).getPolicy() instanceof SignInHints hints) ? hints.signInHints() : Map.of();
	}

}
