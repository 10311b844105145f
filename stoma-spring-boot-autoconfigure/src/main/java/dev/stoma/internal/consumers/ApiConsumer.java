package dev.stoma.internal.consumers;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import dev.stoma.Identity;
import dev.stoma.internal.support.ConsumerClaims;
import org.jspecify.annotations.Nullable;

/**
 * Someone who calls the gateway's APIs. Immutable.
 *
 * @param revision the revision that last changed it; 0 if a file declares it
 */
public record ApiConsumer(String name, @Nullable String plan, List<String> roles, Map<String, Object> metadata,
		boolean enabled, List<ApiKey> keys, List<ConsumerSubject> subjects, long revision) {

	private static final String ISSUER = "consumers";

	/**
	 * Shares what many consumers have in common, which saves memory, and fetching it for
	 * each request.
	 */
	public ApiConsumer {
		plan = (plan != null) ? plan.intern() : null;
		roles = roles.isEmpty() ? List.of() : roles;
		metadata = metadata.isEmpty() ? Map.of() : metadata;
	}

	/** The consumer as the caller. */
	public Identity identity() {
		return addTo(Identity.of(this.name).issuer(ISSUER));
	}

	/** A consumer that has no roles or metadata, as the caller. */
	static Identity identity(String name, @Nullable String plan) {
		return Identity.of(name).issuer(ISSUER).claims(new ConsumerClaims(name, plan));
	}

	/** A caller with this consumer's roles and claims beside its own. */
	public Identity addTo(Identity caller) {
		Map<String, @Nullable Object> claims = new LinkedHashMap<>(caller.claims());
		claims.putAll(this.metadata);
		claims.put("consumer", this.name);
		claims.put("plan", this.plan);
		Identity named = caller.claims(claims);
		return this.roles.isEmpty() ? named
				: named.roles(Stream.concat(caller.roles().stream(), this.roles.stream()).toList());
	}

	public ApiConsumer withKeys(List<ApiKey> others) {
		return new ApiConsumer(this.name, this.plan, this.roles, this.metadata, this.enabled, others, this.subjects,
				this.revision);
	}

	/** The consumer as a file would hold it. */
	public Map<String, Object> toDocument(boolean withDigests) {
		Map<String, Object> document = new LinkedHashMap<>();
		if (this.plan != null) {
			document.put("plan", this.plan);
		}
		if (!this.roles.isEmpty()) {
			document.put("roles", this.roles);
		}
		if (!this.metadata.isEmpty()) {
			document.put("metadata", this.metadata);
		}
		document.put("enabled", this.enabled);
		if (!this.keys.isEmpty()) {
			document.put("keys", this.keys.stream().map((key) -> key.toDocument(withDigests)).toList());
		}
		if (!this.subjects.isEmpty()) {
			document.put("subjects", this.subjects.stream().map(ConsumerSubject::toDocument).toList());
		}
		return document;
	}

}
