package dev.stoma.store;

import org.jspecify.annotations.Nullable;

/**
 * Where a value is kept within a region. Its parts hold clients' text: hash them before
 * they name anything outside this process.
 */
public final class CacheKey {

	private final String route;

	private final String scope;

	private final String key;

	private final String variant;

	private CacheKey(String route, String scope, String key, String variant) {
		this.route = route;
		this.scope = scope;
		this.key = key;
		this.variant = variant;
	}

	/** A key with no variant. */
	public static CacheKey of(String route, String scope, String key) {
		return new CacheKey(route, scope, key, "");
	}

	/** The route's id. */
	public String route() {
		return this.route;
	}

	/** All else that keeps requests apart: method, origin, routing rule, caller. */
	public String scope() {
		return this.scope;
	}

	/** The path and query, or the policy's own key. */
	public String key() {
		return this.key;
	}

	/** The request headers that {@code Vary} selects; empty for none. */
	public String variant() {
		return this.variant;
	}

	/** A copy with this variant. */
	public CacheKey variant(String variant) {
		return new CacheKey(this.route, this.scope, this.key, variant);
	}

	@Override
	public boolean equals(@Nullable Object other) {
		return other instanceof CacheKey that && this.key.equals(that.key) && this.scope.equals(that.scope)
				&& this.route.equals(that.route) && this.variant.equals(that.variant);
	}

	@Override
	public int hashCode() {
		return ((this.key.hashCode() * 31 + this.scope.hashCode()) * 31 + this.route.hashCode()) * 31
				+ this.variant.hashCode();
	}

}
