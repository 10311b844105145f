package dev.stoma.internal.policy.jose;

import java.util.EnumSet;
import java.util.List;
import java.util.Set;

import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Checks the signature of a JWS against the configured keys and algorithms.
 */
public final class JwsVerifier {

	private final KeySource source;

	private final Set<SignatureAlgorithm> allowed = EnumSet.noneOf(SignatureAlgorithm.class);

	/** With fixed keys: a secret or public keys, whichever is given. */
	public JwsVerifier(PolicyContext context, @Nullable List<String> algorithms, @Nullable String secret,
			@Nullable String publicKey) {
		List<SigningKey> keys = ConfiguredKeys.verifiers(context, (secret != null) ? "secret" : "public-key", secret,
				publicKey);
		this.source = () -> keys;
		allow(context, algorithms)
			.forEach((algorithm) -> ConfiguredKeys.requireFit(context, "algorithms", algorithm, keys));
	}

	public JwsVerifier(PolicyContext context, @Nullable List<String> algorithms, RemoteKeySet keys) {
		this.source = keys;
		context.check(allow(context, algorithms).stream().noneMatch(SignatureAlgorithm::isSymmetric), "algorithms",
				"A key set is public, so it cannot serve the HS algorithms. Use 'secret' for those");
		this.allowed.removeIf(SignatureAlgorithm::isSymmetric);
	}

	/** Returns those that were named. */
	private List<SignatureAlgorithm> allow(PolicyContext context, @Nullable List<String> names) {
		List<SignatureAlgorithm> named = AuthOptionChecks.names(context, "algorithms", names)
			.stream()
			.map((name) -> SignatureAlgorithm.configured(context, "algorithms", name, SignatureAlgorithm::name))
			.toList();
		this.allowed.addAll(named.isEmpty() ? EnumSet.allOf(SignatureAlgorithm.class) : named);
		return named;
	}

	/** As {@link KeySource#current()}. */
	public @Nullable List<SigningKey> keys() {
		return this.source.current();
	}

	/**
	 * Verifies the signature and calls the handler: at once, unless keys must be fetched.
	 */
	public <T> Mono<T> verify(CompactJws jws, byte[] content, SignerHandler<T> outcome) {
		if (!this.allowed.contains(jws.algorithm())) {
			return Mono.just(outcome.of(null, List.of()));
		}
		List<SigningKey> keys = this.source.current();
		if (keys != null) {
			SigningKey signer = jws.signer(keys, content);
			if (signer != null || knows(keys, jws.keyId())) {
				return Mono.just(outcome.of(signer, keys));
			}
		}
		Mono<List<SigningKey>> refreshed = this.source.refreshed();
		if (refreshed != null) {
			return refreshed.map((fresh) -> outcome.of(jws.signer(fresh, content), fresh));
		}
		// A fetch may have ended since the first look.
		List<SigningKey> latest = this.source.current();
		if (latest == null) {
			throw RemoteKeySet.unavailable();
		}
		return Mono.just(outcome.of((latest != keys) ? jws.signer(latest, content) : null, latest));
	}

	private static boolean knows(List<SigningKey> keys, @Nullable String id) {
		return id != null && keys.stream().anyMatch((key) -> id.equals(key.id()));
	}

	/**
	 * Turns the outcome of verification into a result or an error.
	 *
	 * @param <T> the result, such as an admission
	 */
	@FunctionalInterface
	public interface SignerHandler<T> {

		/**
		 * Admits or throws.
		 * @param signer the key that verifies the signature, if one does
		 * @param keys the keys that were tried
		 */
		T of(@Nullable SigningKey signer, List<SigningKey> keys);

	}

}
