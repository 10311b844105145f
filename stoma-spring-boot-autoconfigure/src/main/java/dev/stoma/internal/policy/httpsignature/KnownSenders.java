package dev.stoma.internal.policy.httpsignature;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

import com.nimbusds.jose.util.Base64URL;
import dev.stoma.Identity;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.BeanCalls;
import dev.stoma.internal.policy.jose.ConfiguredKeys;
import dev.stoma.internal.policy.jose.KeyFormats;
import dev.stoma.internal.policy.jose.SignatureAlgorithm;
import dev.stoma.internal.policy.jose.SigningKey;
import dev.stoma.spi.Admission;
import dev.stoma.spi.IdentityForwarding;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

/**
 * The senders that {@code verify-http-signature} knows, by key id.
 */
final class KnownSenders {

	private final Map<String, Signer> known = new HashMap<>();

	private final IdentityForwarding forwarding;

	private final @Nullable Function<String, Mono<SenderKey>> resolver;

	KnownSenders(PolicyContext context, VerifyHttpSignatureSettings options) {
		this.forwarding = IdentityForwarding.of(context);
		this.forwarding.keepEarlierIdentity();
		this.resolver = options.keyResolverBean();
		AuthOptionChecks.exactlyOne(context, List.of("keys", "key-resolver-bean"),
				options.keys().isEmpty() ? null : options.keys(), this.resolver);
		for (int i = 0; i < options.keys().size(); i++) {
			add(context, "keys[" + i + "].", options.keys().get(i));
		}
	}

	private void add(PolicyContext context, String entry, SenderKey key) {
		String id = SignatureOptions.keyId(context, entry + "key-id", key.keyId());
		SignatureAlgorithm algorithm = SignatureAlgorithm.configured(context, entry + "algorithm", key.algorithm(),
				SignatureAlgorithm::httpName);
		String option = AuthOptionChecks.exactlyOne(context, List.of(entry + "secret", entry + "public-key"),
				key.secret(), key.publicKey());
		List<SigningKey> keys = ConfiguredKeys.verifiers(context, option, key.secret(), key.publicKey());
		ConfiguredKeys.requireFit(context, entry + "algorithm", algorithm, keys);
		context.check(this.known.put(id, signer(id, key, algorithm, keys)) == null, entry + "key-id",
				"An earlier key has the same id");
	}

	/** Empty if the key id is unknown. */
	Mono<Signer> find(String keyId) {
		Function<String, Mono<SenderKey>> resolver = this.resolver;
		return (resolver == null) ? Mono.justOrEmpty(this.known.get(keyId))
				: BeanCalls.<SenderKey>call(() -> resolver.apply(keyId)).map((key) -> resolved(keyId, key));
	}

	private Signer resolved(String id, SenderKey key) {
		SignatureAlgorithm algorithm = SignatureAlgorithm.find(key.algorithm(), SignatureAlgorithm::httpName);
		Assert.state((key.secret() == null) != (key.publicKey() == null),
				"A resolved key needs exactly one of a secret and a public key");
		List<SigningKey> keys = (key.secret() != null) ? List.of(KeyFormats.secret(key.secret()))
				: KeyFormats.publicKeys(Objects.requireNonNull(key.publicKey()).strip());
		if (algorithm == null || keys.stream().noneMatch((each) -> each.algorithms().contains(algorithm))) {
			throw new IllegalStateException("A resolved key needs an RFC 9421 algorithm that fits it");
		}
		// The resolver's own spelling, as it may have matched the client's loosely.
		return signer(Objects.requireNonNullElse(key.keyId(), id), key, algorithm, keys);
	}

	private Signer signer(String id, SenderKey key, SignatureAlgorithm algorithm, List<SigningKey> keys) {
		return new Signer(id, algorithm, keys,
				this.forwarding.admit(Identity.of(Objects.requireNonNullElse(key.name(), id)).roles(key.roles())));
	}

	/** One sender. */
	record Signer(String id, SignatureAlgorithm algorithm, List<SigningKey> keys, Admission admission) {

		boolean signed(byte[] base, byte[] signature) {
			return this.keys.stream()
				.anyMatch((key) -> key.verifies(this.algorithm, base, Base64URL.encode(signature)));
		}

	}

}
