package dev.stoma.internal.consumers;

import java.util.Map;
import java.util.TreeMap;

import org.jspecify.annotations.Nullable;

/**
 * A caller whom another authenticator has verified.
 *
 * @param issuer who vouches for the name; null if the name is a certificate's fingerprint
 * @param name the subject, or the fingerprint in lower-case hexadecimal
 */
public record ConsumerSubject(@Nullable String issuer, String name) {

	/** The subject as a file would hold it. */
	public Map<String, Object> toDocument() {
		return (this.issuer != null) ? new TreeMap<>(Map.of("issuer", this.issuer, "subject", this.name))
				: Map.of("certificate", this.name);
	}

}
