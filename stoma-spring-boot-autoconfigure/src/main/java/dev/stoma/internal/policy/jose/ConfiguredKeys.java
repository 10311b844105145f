package dev.stoma.internal.policy.jose;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;

import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Loads the keys that options give, inline or at a resource location.
 */
public final class ConfiguredKeys {

	private static final int MAX_FILE_SIZE = 1 << 20;

	private ConfiguredKeys() {
	}

	/** The shared secret that an option gives. */
	public static SigningKey secret(PolicyContext context, String option, String secret) {
		if (!secret.startsWith("base64:") && !secret.equals(secret.strip())) {
			context.warn("'" + option + "' starts or ends with white space, which counts as part of the secret");
		}
		context.doubtUnless(!secret.startsWith("file:") && !secret.startsWith("classpath:"), option,
				"A secret is not read from a location, so this text itself would be the key. Give the secret, as in ${JWT_SECRET}");
		return reported(context, option, () -> KeyFormats.secret(secret));
	}

	/**
	 * The keys of a policy that verifies: the secret if there is one, else public keys.
	 */
	public static List<SigningKey> verifiers(PolicyContext context, String option, @Nullable String secret,
			@Nullable String publicKey) {
		return (secret != null) ? List.of(secret(context, option, secret)) : reported(context, option,
				() -> KeyFormats.publicKeys(text(context, Objects.requireNonNull(publicKey))));
	}

	/** The key of a policy that signs, given as {@code secret} or {@code private-key}. */
	public static SigningKey signer(PolicyContext context, SignatureAlgorithm algorithm, @Nullable String secret,
			@Nullable String privateKey) {
		String option = AuthOptionChecks.exactlyOne(context, List.of("secret", "private-key"), secret, privateKey);
		SigningKey key = (secret != null) ? secret(context, option, secret)
				: privateKey(context, Objects.requireNonNull(privateKey));
		if (requireFit(context, "algorithm", algorithm, List.of(key))) {
			// A key can carry restrictions that show only when it is used.
			reported(context, option, () -> key.sign(algorithm, new byte[0]));
		}
		return key;
	}

	/** The key that {@code private-key} gives. */
	public static SigningKey privateKey(PolicyContext context, String keyOrLocation) {
		return reported(context, "private-key", () -> KeyFormats.privateKey(text(context, keyOrLocation)));
	}

	public static boolean requireFit(PolicyContext context, String option, SignatureAlgorithm algorithm,
			List<SigningKey> keys) {
		return context.check(keys.stream().anyMatch((key) -> key.algorithms().contains(algorithm)), option,
				"The key does not fit " + algorithm + ", which needs " + algorithm.needs());
	}

	private static <T> T reported(PolicyContext context, String option, Supplier<T> reading) {
		try {
			return reading.get();
		}
		catch (IllegalArgumentException | IllegalStateException ex) {
			throw context.fault(option, String.valueOf(ex.getMessage()));
		}
	}

	private static String text(PolicyContext context, String keyOrLocation) {
		String given = stripBom(keyOrLocation);
		if (KeyFormats.isKeyText(given)) {
			return given;
		}
		try (InputStream in = context.resource(given).getInputStream()) {
			byte[] bytes = in.readNBytes(MAX_FILE_SIZE + 1);
			Assert.state(bytes.length <= MAX_FILE_SIZE, "The key file is larger than 1MB");
			boolean utf16 = bytes.length > 1 && (bytes[0] & 0xfe) == 0xfe && (bytes[1] & 0xfe) == 0xfe;
			return stripBom(new String(bytes, utf16 ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8));
		}
		catch (IOException | IllegalArgumentException ex) {
			// Not quoted: what looks like a location may be a key without its BEGIN line.
			throw new IllegalArgumentException("This is not PEM or JWK text, nor the location of a readable file, "
					+ "such as file:/etc/keys/key.pem or classpath:key.pem");
		}
	}

	private static String stripBom(String text) {
		return text.replace("\uFEFF", "").strip();
	}

}
