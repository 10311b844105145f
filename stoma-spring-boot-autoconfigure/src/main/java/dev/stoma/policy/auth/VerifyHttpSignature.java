package dev.stoma.policy.auth;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.Priority;
import dev.stoma.Secret;
import dev.stoma.internal.policy.auth.OptionalAuthenticator;
import dev.stoma.internal.policy.httpsignature.SenderKey;
import dev.stoma.internal.policy.httpsignature.SignedMessage;
import dev.stoma.internal.policy.httpsignature.VerifyHttpSignatureHandler;
import dev.stoma.internal.policy.httpsignature.VerifyHttpSignatureSettings;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Authenticates a request by its signature (RFC 9421), and its body by the signed digest.
 */
@WithoutMdc
public final class VerifyHttpSignature extends SignatureSpec<VerifyHttpSignature> {

	/** The known keys. */
	private List<Key> keys = new ArrayList<>();

	/** Finds the key for a key id; empty if there is none. */
	private @Nullable Function<String, Mono<Key>> keyResolverBean;

	/** What a signature must cover. */
	private List<String> requiredComponents = SignedMessage.DEFAULT_COMPONENTS;

	/** Whether a body needs a {@code Content-Digest} that the signature covers. */
	private boolean requireDigest = true;

	/** Whether a signature without a nonce is refused. */
	private boolean requireNonce;

	/** The age of the oldest signature to accept. */
	private Duration maxAge = Duration.ofMinutes(5);

	/** Slack for all times. */
	private Duration clockSkew = Duration.ofSeconds(30);

	/** Whether a request with no credential passes, with no identity. */
	private boolean optional;

	private VerifyHttpSignature() {
		super("verify-http-signature", Priority.AUTHENTICATION);
	}

	/** Starts the options, which need keys or a resolver. */
	public static VerifyHttpSignature create() {
		return new VerifyHttpSignature();
	}

	/** Adds a key. */
	public VerifyHttpSignature key(Key key) {
		this.keys.add(key);
		return this;
	}

	/**
	 * Asks this function, which must not block, for the key of a key id; empty if there
	 * is none. Its public keys must be inline.
	 */
	public VerifyHttpSignature keyResolver(Function<String, Mono<Key>> resolver) {
		this.keyResolverBean = resolver;
		return this;
	}

	/** Requires these to be signed rather than method, authority, path and any query. */
	public VerifyHttpSignature requiredComponents(String... components) {
		this.requiredComponents = List.of(components);
		return this;
	}

	/** Sets whether a body needs a signed digest; by default it does. */
	public VerifyHttpSignature requireDigest(boolean require) {
		this.requireDigest = require;
		return this;
	}

	/** Sets whether a signature without a nonce is refused. */
	public VerifyHttpSignature requireNonce(boolean require) {
		this.requireNonce = require;
		return this;
	}

	/** Accepts signatures up to this old rather than five minutes. */
	public VerifyHttpSignature maxAge(Duration age) {
		this.maxAge = age;
		return this;
	}

	/** Allows this slack for all times rather than 30 seconds. */
	public VerifyHttpSignature clockSkew(Duration skew) {
		this.clockSkew = skew;
		return this;
	}

	/** Sets whether a request with no credential passes, with no identity. */
	public VerifyHttpSignature optional(boolean optional) {
		this.optional = optional;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return OptionalAuthenticator.of(authenticator(context), this.optional);
	}

	private Authenticator authenticator(PolicyContext context) {
		Function<String, Mono<Key>> resolver = this.keyResolverBean;
		return new VerifyHttpSignatureHandler(context,
				new VerifyHttpSignatureSettings(check(context), this.keys.stream().map(Key::toSettings).toList(),
						(resolver != null) ? (id) -> resolver.apply(id).map(Key::toSettings) : null,
						this.requiredComponents, this.requireDigest, this.requireNonce, this.maxAge, this.clockSkew));
	}

	/** A sender's key: one item of {@code keys}. */
	public static final class Key {

		/** The {@code keyid} by which signatures name this key. */
		private @Nullable String keyId;

		/** An RFC 9421 algorithm that fits the key, such as {@code ed25519}. */
		private @Nullable String algorithm;

		/** A shared secret of at least 32 bytes: UTF-8 text, or {@code base64:...}. */
		@Secret
		private @Nullable String secret;

		/** A PEM or JWK public key: inline, or a resource location. */
		private @Nullable String publicKey;

		/** The sender's name; by default the key id. */
		private @Nullable String name;

		/** The sender's roles. */
		private List<String> roles = List.of();

		private Key() {
		}

		private SenderKey toSettings() {
			return new SenderKey(this.keyId, this.algorithm, this.secret, this.publicKey, this.name, this.roles);
		}

		/** A key with this id and algorithm, which needs a secret or a public key. */
		public static Key of(String keyId, String algorithm) {
			Key key = new Key();
			key.keyId = keyId;
			key.algorithm = algorithm;
			return key;
		}

		/** As {@link JwtAuth#secret}. */
		public Key secret(String secret) {
			this.secret = secret;
			return this;
		}

		/** As {@link JwtAuth#publicKey}. */
		public Key publicKey(String keyOrLocation) {
			this.publicKey = keyOrLocation;
			return this;
		}

		/** Gives the sender this name rather than the key id. */
		public Key name(String name) {
			this.name = name;
			return this;
		}

		/** Gives the sender these roles. */
		public Key roles(String... roles) {
			this.roles = List.of(roles);
			return this;
		}

	}

}
