package dev.stoma.internal.policy.login;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Map;

import com.nimbusds.jose.util.Base64URL;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.support.Digests;
import org.jspecify.annotations.Nullable;

/**
 * A log-in that is under way. It travels in the {@code state} parameter, encrypted with a
 * key from the browser's cookie. So only that browser can finish it, on any gateway, and
 * an abandoned one leaves nothing behind.
 *
 * @param verifier the PKCE code verifier
 * @param returnTo the path and query to go back to, as the browser sees them
 * @param started when it began, in epoch milliseconds
 * @param count how many log-ins came straight before it
 */
record LoginAttempt(String verifier, String returnTo, long started, int count) {

	static final Duration LIFETIME = Duration.ofMinutes(30);

	/**
	 * A browser can write its own attempts, but cannot give one the nonce of another
	 * user's code without knowing the verifier (OpenID Connect Core, 15.5.2).
	 */
	String nonce() {
		return Base64URL.encode(digest("nonce " + this.verifier)).toString();
	}

	String toState(String key) {
		return Encryption.encrypt(Map.of("v", this.verifier, "r", this.returnTo, "s", this.started, "c", this.count),
				digest(key));
	}

	/** Null unless the state was made with this key. */
	static @Nullable LoginAttempt of(String state, String key) {
		Map<String, Object> json = Claims.object(Encryption.decrypt(state, digest(key)));
		return (json.get("v") instanceof String verifier && verifier.matches("[\\w-]{43}")
				&& json.get("r") instanceof String returnTo && ReturnAddresses.isLocal(returnTo)
				&& json.get("s") instanceof Number started && json.get("c") instanceof Integer count)
						? new LoginAttempt(verifier, returnTo, started.longValue(), count) : null;
	}

	private static byte[] digest(String text) {
		return Digests.sha256(text.getBytes(StandardCharsets.UTF_8));
	}

	/** Says nothing, as the verifier is secret. */
	@Override
	public String toString() {
		return "LoginAttempt";
	}

}
