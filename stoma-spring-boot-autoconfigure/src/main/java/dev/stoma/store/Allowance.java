package dev.stoma.store;

import java.time.Duration;

/**
 * The answer to a request for a permit.
 */
public final class Allowance {

	private final boolean granted;

	private final int remaining;

	private final Duration reset;

	private final Duration retryAfter;

	private Allowance(boolean granted, int remaining, Duration reset, Duration retryAfter) {
		this.granted = granted;
		this.remaining = remaining;
		this.reset = reset;
		this.retryAfter = retryAfter;
	}

	/** A permit was taken. */
	public static Allowance granted(int remaining, Duration reset) {
		return new Allowance(true, remaining, reset, Duration.ZERO);
	}

	/** There was no permit. */
	public static Allowance refused(Duration retryAfter, Duration reset) {
		return new Allowance(false, 0, reset, retryAfter);
	}

	/** Whether the request may go on. */
	public boolean isGranted() {
		return this.granted;
	}

	/** The permits left. */
	public int remaining() {
		return this.remaining;
	}

	/** The time until the quota is full again. */
	public Duration reset() {
		return this.reset;
	}

	/** After a refusal, the time until the next permit. */
	public Duration retryAfter() {
		return this.retryAfter;
	}

}
