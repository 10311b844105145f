package dev.stoma.internal.policy.login;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.jose.ConfiguredKeys;
import dev.stoma.internal.policy.jose.SignatureAlgorithm;
import dev.stoma.internal.policy.jose.SigningKey;
import dev.stoma.internal.support.Digests;
import org.jspecify.annotations.Nullable;

/**
 * Encrypts sessions for the store. Each key comes from a secret and the session's cookie,
 * so whoever can write to the store can neither make a session nor move one to another
 * id.
 */
final class SessionCipher {

	/** The first encrypts, and all decrypt. */
	private final List<UnaryOperator<byte[]>> derivations = new ArrayList<>();

	SessionCipher(PolicyContext context, @Nullable List<String> secrets, boolean inProcess) {
		context.check(secrets != null || inProcess, "session-secret",
				"Sessions are kept outside this gateway, so they must be encrypted. Give all gateways the same secret; make one with: openssl rand -hex 32");
		for (String secret : AuthOptionChecks.names(context, "session-secret", secrets)) {
			SigningKey key = ConfiguredKeys.secret(context, "session-secret", secret);
			this.derivations.add((cookie) -> key.sign(SignatureAlgorithm.HS256, cookie));
		}
		if (secrets == null) {
			this.derivations.add(Digests::sha256);
		}
	}

	String encrypt(String cookie, Session session) {
		return Encryption.encrypt(session.toJson(), key(this.derivations.get(0), cookie));
	}

	/** Null if no secret fits. */
	@Nullable Session decrypt(String cookie, String value) {
		for (UnaryOperator<byte[]> derivation : this.derivations) {
			Map<String, Object> json = Encryption.decrypt(value, key(derivation, cookie));
			if (json != null) {
				return Session.of(json);
			}
		}
		return null;
	}

	private static byte[] key(UnaryOperator<byte[]> derivation, String cookie) {
		return derivation.apply(("session key " + cookie).getBytes(StandardCharsets.US_ASCII));
	}

}
