package dev.stoma.internal.consumers;

import java.util.List;
import java.util.Map;

import dev.stoma.Secret;
import org.jspecify.annotations.Nullable;

/** A consumer as YAML describes it. */
public final class ConsumerOptions {

	/** The name of the consumer's plan. */
	public @Nullable String plan;

	/** The consumer's roles. */
	public List<String> roles = List.of();

	/** Values that policies can read as claims. */
	public Map<String, Object> metadata = Map.of();

	/** Whether the consumer is served. */
	public boolean enabled = true;

	/** The consumer's API keys. */
	@Secret
	public @Nullable List<Key> keys;

	/** The tokens and certificates that stand for this consumer. */
	public List<SubjectOptions> subjects = List.of();

	/** One API key. In YAML it may be the key alone. */
	public static final class Key {

		/** The key itself. */
		public @Nullable String key;

		/** The key's SHA-256 digest in hexadecimal, in place of the key. */
		public @Nullable String sha256;

		/** The name by which the key is listed and revoked. */
		public @Nullable String id;

		/** When the key stops working, as in 2030-01-31T00:00:00Z. */
		public @Nullable String expires;

		/** When the key was issued. */
		public @Nullable String created;

	}

	/** A token's issuer and subject, or a certificate. */
	public static final class SubjectOptions {

		/** The token's iss claim, or the name of the certificate's issuer. */
		public @Nullable String issuer;

		/** The token's sub claim, or the name that the certificate gives its caller. */
		public @Nullable String subject;

		/**
		 * A certificate's SHA-256 fingerprint, in place of the issuer and the subject.
		 */
		public @Nullable String certificate;

	}

}
