package dev.stoma;

import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import dev.stoma.internal.support.ConsumerClaims;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

/**
 * A verified caller. Immutable: the methods that take values return a copy.
 */
public final class Identity {

	private final String name;

	private final @Nullable String issuer;

	private final Set<String> roles;

	private final Set<String> scopes;

	private final Map<String, Object> claims;

	private Identity(String name, @Nullable String issuer, Set<String> roles, Set<String> scopes,
			Map<String, Object> claims) {
		this.name = name;
		this.issuer = issuer;
		this.roles = roles;
		this.scopes = scopes;
		this.claims = claims;
	}

	/** A caller with this name, which is empty if the credential names nobody. */
	public static Identity of(String name) {
		return new Identity(name, null, Set.of(), Set.of(), Map.of());
	}

	/** The name; may be empty. */
	public String name() {
		return this.name;
	}

	/** Who vouches for the name. Two callers are the same only if this is too. */
	public @Nullable String issuer() {
		return this.issuer;
	}

	/** A copy with this issuer. */
	public Identity issuer(@Nullable String issuer) {
		return new Identity(this.name, issuer, this.roles, this.scopes, this.claims);
	}

	/** The roles. */
	public Set<String> roles() {
		return this.roles;
	}

	/** A copy with these roles. */
	public Identity roles(Collection<String> roles) {
		return new Identity(this.name, this.issuer, ordered(roles), this.scopes, this.claims);
	}

	/** The scopes. */
	public Set<String> scopes() {
		return this.scopes;
	}

	/** A copy with these scopes. */
	public Identity scopes(Collection<String> scopes) {
		return new Identity(this.name, this.issuer, this.roles, ordered(scopes), this.claims);
	}

	/** All claims. */
	public Map<String, Object> claims() {
		return this.claims;
	}

	/** A copy with these claims, less those that are null. */
	public Identity claims(Map<String, ? extends @Nullable Object> claims) {
		if (claims instanceof ConsumerClaims immutable) {
			return new Identity(this.name, this.issuer, this.roles, this.scopes, immutable);
		}
		Map<String, Object> copy = new LinkedHashMap<>();
		claims.forEach((key, value) -> {
			if (value != null) {
				copy.put(key, value);
			}
		});
		return new Identity(this.name, this.issuer, this.roles, this.scopes, Collections.unmodifiableMap(copy));
	}

	/** The claim of exactly this name, or else at this dotted path. */
	public @Nullable Object claim(String name) {
		return Json.lookUp(this.claims, name);
	}

	private static Set<String> ordered(Collection<String> values) {
		return Collections.unmodifiableSet(new LinkedHashSet<>(values));
	}

	@Override
	public boolean equals(@Nullable Object other) {
		return other instanceof Identity that && this.name.equals(that.name) && Objects.equals(this.issuer, that.issuer)
				&& this.roles.equals(that.roles) && this.scopes.equals(that.scopes) && this.claims.equals(that.claims);
	}

	@Override
	public int hashCode() {
		return Objects.hash(this.name, this.issuer, this.claims);
	}

	@Override
	public String toString() {
		return this.name;
	}

}
