package dev.stoma.store;

import java.time.Duration;
import java.util.Collection;
import java.util.Set;

/**
 * A value to store, with all that a purge can name it by. Immutable: the methods that
 * take values return a copy.
 */
public final class CacheEntry {

	private final CacheKey key;

	private final CacheValue value;

	private final Duration lifetime;

	private String method = "GET";

	private String host = "";

	private String target = "/";

	private Set<String> tags = Set.of();

	private boolean index;

	private CacheEntry(CacheKey key, CacheValue value, Duration lifetime) {
		this.key = key;
		this.value = value;
		this.lifetime = lifetime;
	}

	/** An entry to keep for at most this long. */
	public static CacheEntry of(CacheKey key, CacheValue value, Duration lifetime) {
		return new CacheEntry(key, value, lifetime);
	}

	/** The key. */
	public CacheKey key() {
		return this.key;
	}

	/** The value. */
	public CacheValue value() {
		return this.value;
	}

	/** The longest to keep it. */
	public Duration lifetime() {
		return this.lifetime;
	}

	/** A copy that answers this request. */
	public CacheEntry request(String method, String host, String target) {
		CacheEntry copy = copy();
		copy.method = method;
		copy.host = host;
		copy.target = target;
		return copy;
	}

	/** The request's method. */
	public String method() {
		return this.method;
	}

	/** The host that the client addressed, in lower case and without a port. */
	public String host() {
		return this.host;
	}

	/** The client's path and query. */
	public String target() {
		return this.target;
	}

	/** The tags. */
	public Set<String> tags() {
		return this.tags;
	}

	/** A copy with these tags. */
	public CacheEntry tags(Collection<String> tags) {
		CacheEntry copy = copy();
		copy.tags = Set.copyOf(tags);
		return copy;
	}

	/** Whether the value only leads to a key's variants, and is no response itself. */
	public boolean isIndex() {
		return this.index;
	}

	/** A copy that is an index. */
	public CacheEntry asIndex() {
		CacheEntry copy = copy();
		copy.index = true;
		return copy;
	}

	private CacheEntry copy() {
		CacheEntry copy = new CacheEntry(this.key, this.value, this.lifetime);
		copy.method = this.method;
		copy.host = this.host;
		copy.target = this.target;
		copy.tags = this.tags;
		copy.index = this.index;
		return copy;
	}

}
