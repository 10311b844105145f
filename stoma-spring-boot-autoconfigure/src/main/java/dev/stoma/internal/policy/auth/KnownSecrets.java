package dev.stoma.internal.policy.auth;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

import dev.stoma.PolicyContext;
import dev.stoma.internal.support.Digests;
import org.jspecify.annotations.Nullable;

/**
 * Configured keys or tokens. They are found by digest, so the time a look-up takes says
 * nothing about any of them.
 *
 * @param <V> what a secret stands for
 */
public final class KnownSecrets<V> {

	private static final Pattern SHA_256 = Pattern.compile("[0-9a-f]{64}");

	private final Map<String, V> byDigest = new HashMap<>();

	/**
	 * Adds an entry, which gives the secret or its digest.
	 * @param entry the entry's path in the options, such as {@code keys[0]}
	 * @param field the name of its option for the secret
	 */
	public void add(PolicyContext context, String entry, String field, @Nullable String secret, @Nullable String sha256,
			V value) {
		if (!context.check((secret == null) != (sha256 == null), entry, "Give exactly one of " + field + ", sha256")) {
			return;
		}
		String digest = (sha256 != null) ? sha256.strip().toLowerCase(Locale.ROOT)
				: Digests.sha256Hex(AuthOptionChecks.text(context, entry + "." + field, secret));
		context.check(SHA_256.matcher(digest).matches(), entry + ".sha256",
				"Must be 64 hexadecimal digits. Make them with: printf %s \"$VALUE\" | sha256sum");
		context.check(this.byDigest.putIfAbsent(digest, value) == null, entry,
				"An earlier entry has the same " + field);
	}

	public @Nullable V find(String secret) {
		return this.byDigest.get(Digests.sha256Hex(secret));
	}

}
