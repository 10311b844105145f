package dev.stoma.store;

import java.util.Objects;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

/**
 * Chooses the entries that meet all of its conditions. Immutable: the methods that take
 * values return a copy, and null sets no condition.
 */
public final class CacheFilter {

	private @Nullable String route;

	private @Nullable String key;

	private @Nullable String glob;

	private @Nullable String tag;

	private @Nullable String host;

	private @Nullable String target;

	private CacheFilter() {
	}

	/** Matches every entry. */
	public static CacheFilter all() {
		return new CacheFilter();
	}

	/** Only the entries of the route with this id. */
	public CacheFilter route(@Nullable String route) {
		return with((copy) -> copy.route = route);
	}

	/** The route's id, if any. */
	public @Nullable String route() {
		return this.route;
	}

	/** Only entries with this path and query, or this custom key. */
	public CacheFilter key(@Nullable String key) {
		return with((copy) -> copy.key = key);
	}

	/** The key, if any. */
	public @Nullable String key() {
		return this.key;
	}

	/**
	 * Only entries whose method, path and query, as in {@code GET/users?page=2}, match. A
	 * {@code *} stands for any text; no other character is special.
	 */
	public CacheFilter glob(@Nullable String glob) {
		return with((copy) -> copy.glob = glob);
	}

	/** The glob, if any. */
	public @Nullable String glob() {
		return this.glob;
	}

	/** Only entries whose {@code cache-tag} header listed this tag. */
	public CacheFilter tag(@Nullable String tag) {
		return with((copy) -> copy.tag = tag);
	}

	/** The tag, if any. */
	public @Nullable String tag() {
		return this.tag;
	}

	/**
	 * Only the entries for one URL: its lower-case host, without port, and its target.
	 */
	public CacheFilter url(String host, String target) {
		return with((copy) -> {
			copy.host = host;
			copy.target = target;
		});
	}

	/** The URL's host, if there is a URL. */
	public @Nullable String host() {
		return this.host;
	}

	/** The URL's path and query, if there is a URL. */
	public @Nullable String target() {
		return this.target;
	}

	/** The prefix of every match's path and query, so that a store can use an index. */
	public String targetPrefix() {
		if (this.target != null || this.glob == null) {
			return Objects.requireNonNullElse(this.target, "");
		}
		int star = this.glob.indexOf('*');
		String literal = (star < 0) ? this.glob : this.glob.substring(0, star);
		int slash = literal.indexOf('/');
		return (slash < 0) ? "" : literal.substring(slash);
	}

	/** Whether the entry meets every condition. */
	public boolean matches(CacheEntry entry) {
		return allows(this.route, entry.key().route()) && allows(this.key, entry.key().key())
				&& allows(this.host, entry.host()) && allows(this.target, entry.target())
				&& (this.tag == null || entry.tags().contains(this.tag))
				&& (this.glob == null || globMatches(this.glob, entry.method() + entry.target()));
	}

	private static boolean allows(@Nullable String wanted, String actual) {
		return wanted == null || wanted.equals(actual);
	}

	// Takes the leftmost match for each literal part, so it never backtracks.
	private static boolean globMatches(String glob, String text) {
		String[] parts = glob.split("\\*", -1);
		if (parts.length == 1 || !text.startsWith(parts[0])) {
			return glob.equals(text);
		}
		int position = parts[0].length();
		for (int i = 1; i < parts.length - 1; i++) {
			int found = text.indexOf(parts[i], position);
			if (found < 0) {
				return false;
			}
			position = found + parts[i].length();
		}
		String last = parts[parts.length - 1];
		return text.length() - last.length() >= position && text.endsWith(last);
	}

	private CacheFilter with(Consumer<CacheFilter> change) {
		CacheFilter copy = new CacheFilter();
		copy.route = this.route;
		copy.key = this.key;
		copy.glob = this.glob;
		copy.tag = this.tag;
		copy.host = this.host;
		copy.target = this.target;
		change.accept(copy);
		return copy;
	}

}
