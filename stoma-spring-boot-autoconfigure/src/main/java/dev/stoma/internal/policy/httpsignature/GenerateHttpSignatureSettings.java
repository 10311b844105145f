package dev.stoma.internal.policy.httpsignature;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

/** The options of {@code generate-http-signature}. */
public record GenerateHttpSignatureSettings(SignatureOptions shared, @Nullable String keyId, @Nullable String algorithm,
		@Nullable String secret, @Nullable String privateKey, List<String> components, boolean contentDigest,
		@Nullable Duration expires, boolean nonce) {

	/** Omits the fields, which include a secret. */
	@Override
	public String toString() {
		return "GenerateHttpSignatureSettings";
	}

}
