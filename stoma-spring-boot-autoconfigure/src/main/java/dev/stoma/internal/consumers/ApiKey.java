package dev.stoma.internal.consumers;

import java.time.Clock;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/** An API key, of which only the SHA-256 digest is kept. */
public record ApiKey(String id, String sha256, @Nullable Instant created, @Nullable Instant expires) {

	public boolean hasExpired(Clock clock) {
		return this.expires != null && !clock.instant().isBefore(this.expires);
	}

	/** The key as a file would hold it. */
	public Map<String, Object> toDocument(boolean withDigest) {
		Map<String, Object> document = new LinkedHashMap<>();
		document.put("id", this.id);
		if (withDigest) {
			document.put("sha256", this.sha256);
		}
		if (this.created != null) {
			document.put("created", this.created.toString());
		}
		if (this.expires != null) {
			document.put("expires", this.expires.toString());
		}
		return document;
	}

	/** Leaves out the digest, from which a weak key can be guessed. */
	@Override
	public String toString() {
		return this.id;
	}

}
