package dev.stoma.store;

import java.time.Duration;

import org.springframework.util.Assert;

/**
 * So many requests in so much time.
 */
public final class Quota {

	private final String id;

	private final Algorithm algorithm;

	private final int max;

	private final Duration window;

	private Quota(String id, Algorithm algorithm, int max, Duration window) {
		Assert.isTrue(max > 0 && window.toMillis() > 0, "A quota needs at least one permit and one millisecond");
		this.id = id;
		this.algorithm = algorithm;
		this.max = max;
		this.window = window;
	}

	/** A quota. Two that differ in anything must have different ids. */
	public static Quota of(String id, Algorithm algorithm, int max, Duration window) {
		return new Quota(id, algorithm, max, window);
	}

	/** A short name, the same on every instance of the gateway. */
	public String id() {
		return this.id;
	}

	/** How permits come back. */
	public Algorithm algorithm() {
		return this.algorithm;
	}

	/** The number of permits. */
	public int max() {
		return this.max;
	}

	/** The time in which all permits come back. */
	public Duration window() {
		return this.window;
	}

	/** How permits come back. */
	public enum Algorithm {

		/** All at once, one window after a key's first request. */
		FIXED_WINDOW,

		/** One by one, evenly over the window. */
		TOKEN_BUCKET

	}

}
