package dev.stoma.policy.auth;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

import dev.stoma.Identity;
import dev.stoma.PolicyContext;
import dev.stoma.spi.Admission;
import dev.stoma.spi.IdentityForwarding;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

/**
 * The senders that {@link VerifyHttpSignature} knows, by key id.
 */
final class Signers {

	private final Map<String, Signer> known = new HashMap<>();

	private final IdentityForwarding forwarding;

	private final @Nullable Function<String, Mono<VerifyHttpSignature.Key>> resolver;

	Signers(PolicyContext context, VerifyHttpSignature options) {
		this.forwarding = IdentityForwarding.of(context);
		this.forwarding.keepEarlierIdentity();
		this.resolver = options.keyResolverBean;
		Checks.exactlyOne(context, List.of("keys", "key-resolver-bean"), options.keys.isEmpty() ? null : options.keys,
				this.resolver);
		for (int i = 0; i < options.keys.size(); i++) {
			add(context, "keys[" + i + "].", options.keys.get(i));
		}
	}

	private void add(PolicyContext context, String entry, VerifyHttpSignature.Key key) {
		String id = Checks.keyId(context, entry + "key-id", key.keyId);
		Algorithm algorithm = Algorithm.configured(context, entry + "algorithm", key.algorithm, Algorithm::httpName);
		String option = Checks.exactlyOne(context, List.of(entry + "secret", entry + "public-key"), key.secret,
				key.publicKey);
		List<SigningKey> keys = Keys.verifiers(context, option, key.secret, key.publicKey);
		Keys.requireFit(context, entry + "algorithm", algorithm, keys);
		context.check(this.known.put(id, signer(id, key, algorithm, keys)) == null, entry + "key-id",
				"An earlier key has the same id");
	}

	/** Empty if the key id is unknown. */
	Mono<Signer> find(String keyId) {
		Function<String, Mono<VerifyHttpSignature.Key>> resolver = this.resolver;
		return (resolver == null) ? Mono.justOrEmpty(this.known.get(keyId))
				: Beans.<VerifyHttpSignature.Key>call(() -> resolver.apply(keyId)).map((key) -> resolved(keyId, key));
	}

	private Signer resolved(String id, VerifyHttpSignature.Key key) {
		Algorithm algorithm = Algorithm.find(key.algorithm, Algorithm::httpName);
		Assert.state((key.secret == null) != (key.publicKey == null),
				"A resolved key needs exactly one of a secret and a public key");
		List<SigningKey> keys = (key.secret != null) ? List.of(KeyFormats.secret(key.secret))
				: KeyFormats.publicKeys(Objects.requireNonNull(key.publicKey).strip());
		if (algorithm == null || keys.stream().noneMatch((each) -> each.algorithms().contains(algorithm))) {
			throw new IllegalStateException("A resolved key needs an RFC 9421 algorithm that fits it");
		}
		// The resolver's own spelling, as it may have matched the client's loosely.
		return signer(Objects.requireNonNullElse(key.keyId, id), key, algorithm, keys);
	}

	private Signer signer(String id, VerifyHttpSignature.Key key, Algorithm algorithm, List<SigningKey> keys) {
		return new Signer(id, algorithm, keys,
				this.forwarding.admit(Identity.of(Objects.requireNonNullElse(key.name, id)).roles(key.roles)));
	}

	/** One sender. */
	record Signer(String id, Algorithm algorithm, List<SigningKey> keys, Admission admission) {

		boolean signed(byte[] base, byte[] signature) {
			return this.keys.stream()
				.anyMatch((key) -> key.algorithms().contains(this.algorithm)
						&& this.algorithm.verifies(key.material(), base, signature));
		}

	}

}
