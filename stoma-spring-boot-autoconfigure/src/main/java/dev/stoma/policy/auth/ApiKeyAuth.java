package dev.stoma.policy.auth;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Secret;
import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.policy.apikey.ApiKeyAuthHandler;
import dev.stoma.internal.policy.apikey.ConsumerKeys;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.BeanCalls;
import dev.stoma.internal.policy.auth.KnownSecrets;
import dev.stoma.internal.policy.auth.OptionalAuthenticator;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.IdentityForwarding;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Identifies the caller by an API key, from a list, from the consumers or through a
 * validator.
 */
@WithoutMdc
public final class ApiKeyAuth extends PolicySpec {

	/** The known keys. A name may have several, as during a rotation. */
	private List<Key> keys = new ArrayList<>();

	/** Whether the keys of consumers are accepted, beside any listed here. */
	private boolean consumers;

	/** Finds the caller for a key; empty if there is none. */
	private @Nullable Function<String, Mono<Identity>> validatorBean;

	/** The header that carries the key. */
	private String headerName = "x-api-key";

	/** A query parameter to read when the header gives no key. */
	private @Nullable String queryParam;

	/** A header that tells the upstream the caller's name. */
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private @Nullable String identityHeader;

	/** Whether the upstream gets the key. */
	private boolean forwardCredentials;

	/** Whether a request with no credential passes, with no identity. */
	private boolean optional;

	private ApiKeyAuth() {
		super("api-key-auth", Priority.AUTHENTICATION);
	}

	/** Starts the options, which need keys, consumers or a validator. */
	public static ApiKeyAuth create() {
		return new ApiKeyAuth();
	}

	/** Adds a caller's key. */
	public ApiKeyAuth key(String name, String key, String... roles) {
		this.keys.add(new Key(name, key, null, roles));
		return this;
	}

	/** Adds a caller's key by its SHA-256 digest, in hexadecimal. */
	public ApiKeyAuth keySha256(String name, String sha256, String... roles) {
		this.keys.add(new Key(name, null, sha256, roles));
		return this;
	}

	/** Sets whether the keys of consumers are accepted, beside any given here. */
	public ApiKeyAuth consumers(boolean consumers) {
		this.consumers = consumers;
		return this;
	}

	/** Finds a key's caller with this function, which must not block; empty if none. */
	public ApiKeyAuth validator(Function<String, Mono<Identity>> validator) {
		this.validatorBean = validator;
		return this;
	}

	/** Reads the key from this header rather than {@code x-api-key}. */
	public ApiKeyAuth headerName(String headerName) {
		this.headerName = headerName;
		return this;
	}

	/** Reads this query parameter when the header gives no key. */
	public ApiKeyAuth queryParam(String name) {
		this.queryParam = name;
		return this;
	}

	/**
	 * Sends the caller's name upstream in this header, which clients then cannot send.
	 */
	public ApiKeyAuth identityHeader(String header) {
		this.identityHeader = header;
		return this;
	}

	/** Sets whether the upstream gets the key; by default it does not. */
	public ApiKeyAuth forwardCredentials(boolean forward) {
		this.forwardCredentials = forward;
		return this;
	}

	/** Sets whether a request with no credential passes, with no identity. */
	public ApiKeyAuth optional(boolean optional) {
		this.optional = optional;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return OptionalAuthenticator.of(authenticator(context), this.optional);
	}

	private Authenticator authenticator(PolicyContext context) {
		IdentityForwarding forwarding = IdentityForwarding.of(context);
		String header = forwarding.credentialHeader("header-name", this.headerName, this.forwardCredentials);
		String parameter = (this.queryParam != null)
				? forwarding.credentialParameter("query-param", this.queryParam, this.forwardCredentials) : null;
		if (this.identityHeader != null) {
			forwarding.identityHeader("identity-header", this.identityHeader, Identity::name);
		}
		context.check(!this.consumers || this.validatorBean == null, "validator-bean",
				"Give either consumers or validator-bean, not both");
		if (!this.consumers) {
			AuthOptionChecks.exactlyOne(context, List.of("keys", "validator-bean", "consumers"),
					this.keys.isEmpty() ? null : this.keys, this.validatorBean, null);
		}
		Function<String, Mono<Identity>> validator = this.validatorBean;
		if (validator != null) {
			return new ApiKeyAuthHandler(header, parameter,
					(key) -> BeanCalls.<Identity>call(() -> validator.apply(key)).map(forwarding::admit));
		}
		KnownSecrets<Admission> known = new KnownSecrets<>();
		for (int i = 0; i < this.keys.size(); i++) {
			Key key = this.keys.get(i);
			String entry = "keys[" + i + "]";
			Identity caller = Identity.of(AuthOptionChecks.text(context, entry + ".name", key.name)).roles(key.roles);
			known.add(context, entry, "key", key.key, key.sha256, forwarding.admit(caller));
		}
		if (!this.consumers) {
			return new ApiKeyAuthHandler(header, parameter, (key) -> Mono.justOrEmpty(known.find(key)));
		}
		ConsumerKeys consumerKeys = new ConsumerKeys(context.bean(ConsumerDirectory.class), forwarding);
		return new ApiKeyAuthHandler(header, parameter, this.keys.isEmpty() ? consumerKeys::find : (key) -> {
			Admission listed = known.find(key);
			return (listed != null) ? Mono.just(listed) : consumerKeys.find(key);
		});
	}

	/** One item of {@code keys}. */
	static final class Key {

		/** The caller's name. */
		private @Nullable String name;

		/** The key itself. */
		@Secret
		private @Nullable String key;

		/** The key's SHA-256 digest in hexadecimal, in place of the key. */
		@Secret
		private @Nullable String sha256;

		/** The caller's roles. */
		private List<String> roles = List.of();

		Key() {
		}

		Key(String name, @Nullable String key, @Nullable String sha256, String[] roles) {
			this.name = name;
			this.key = key;
			this.sha256 = sha256;
			this.roles = List.of(roles);
		}

	}

}
