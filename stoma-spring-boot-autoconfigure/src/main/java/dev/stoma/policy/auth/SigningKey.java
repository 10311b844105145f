package dev.stoma.policy.auth;

import java.security.Key;
import java.util.EnumSet;
import java.util.Set;

import org.jspecify.annotations.Nullable;

/**
 * One half of a key pair, or a secret.
 *
 * @param id the JWK's {@code kid}
 * @param material the key
 * @param algorithms what it may be used with; empty if it is too weak or of a strange
 * kind
 */
record SigningKey(@Nullable String id, Key material, Set<Algorithm> algorithms) {

	static SigningKey of(Key material) {
		return of(null, material, null);
	}

	static SigningKey of(@Nullable String id, Key material, @Nullable String onlyAlgorithm) {
		Set<Algorithm> algorithms = EnumSet.allOf(Algorithm.class);
		algorithms
			.removeIf((each) -> !each.fits(material) || (onlyAlgorithm != null && !each.name().equals(onlyAlgorithm)));
		return new SigningKey(id, material, algorithms);
	}

	@Override
	public String toString() {
		return "a key for " + this.algorithms;
	}

}
