package dev.stoma.policy.auth;

import java.util.EnumSet;
import java.util.List;
import java.util.Set;

import dev.stoma.PolicyContext;
import dev.stoma.spi.Admission;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Checks the signature of a JWS against the configured keys and algorithms.
 */
final class JwsVerifier {

	private final KeySource source;

	private final Set<Algorithm> allowed = EnumSet.noneOf(Algorithm.class);

	/** With fixed keys: a secret or public keys, whichever is given. */
	JwsVerifier(PolicyContext context, @Nullable List<String> algorithms, @Nullable String secret,
			@Nullable String publicKey) {
		List<SigningKey> keys = Keys.verifiers(context, (secret != null) ? "secret" : "public-key", secret, publicKey);
		this.source = () -> keys;
		allow(context, algorithms).forEach((algorithm) -> Keys.requireFit(context, "algorithms", algorithm, keys));
	}

	JwsVerifier(PolicyContext context, @Nullable List<String> algorithms, RemoteKeys keys) {
		this.source = keys;
		context.check(allow(context, algorithms).stream().noneMatch(Algorithm::isSymmetric), "algorithms",
				"A key set is public, so it cannot serve the HS algorithms. Use 'secret' for those");
		this.allowed.removeIf(Algorithm::isSymmetric);
	}

	/** Returns those that were named. */
	private List<Algorithm> allow(PolicyContext context, @Nullable List<String> names) {
		List<Algorithm> named = Checks.names(context, "algorithms", names)
			.stream()
			.map((name) -> Algorithm.configured(context, "algorithms", name, Algorithm::name))
			.toList();
		this.allowed.addAll(named.isEmpty() ? EnumSet.allOf(Algorithm.class) : named);
		return named;
	}

	/** As {@link KeySource#current()}. */
	@Nullable List<SigningKey> keys() {
		return this.source.current();
	}

	/** Gives the outcome's admission: at once, unless keys must be fetched. */
	Mono<Admission> verify(CompactJws jws, byte[] content, Outcome outcome) {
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
			throw RemoteKeys.unavailable();
		}
		return Mono.just(outcome.of((latest != keys) ? jws.signer(latest, content) : null, latest));
	}

	private static boolean knows(List<SigningKey> keys, @Nullable String id) {
		return id != null && keys.stream().anyMatch((key) -> id.equals(key.id()));
	}

	/** What a policy makes of the check. */
	@FunctionalInterface
	interface Outcome {

		/**
		 * Admits or throws.
		 * @param signer the key that verifies the signature, if one does
		 * @param keys the keys that were tried
		 */
		Admission of(@Nullable SigningKey signer, List<SigningKey> keys);

	}

}
