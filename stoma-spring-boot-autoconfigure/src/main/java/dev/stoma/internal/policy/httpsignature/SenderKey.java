package dev.stoma.internal.policy.httpsignature;

import java.util.List;

import org.jspecify.annotations.Nullable;

/** One sender's key, not yet checked. */
public record SenderKey(@Nullable String keyId, @Nullable String algorithm, @Nullable String secret,
		@Nullable String publicKey, @Nullable String name, List<String> roles) {

	/** Omits the fields, which include a secret. */
	@Override
	public String toString() {
		return "SenderKey";
	}

}
