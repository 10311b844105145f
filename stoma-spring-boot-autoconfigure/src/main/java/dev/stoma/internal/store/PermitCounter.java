package dev.stoma.internal.store;

import java.time.Clock;
import java.time.Duration;

import dev.stoma.store.Allowance;
import dev.stoma.store.Quota;

/** The permits that one caller has used of one quota. */
public final class PermitCounter {

	private final Duration window;

	/** When the window opened, or when the bucket was last brought up to date. */
	private long since;

	/**
	 * Permits used. A bucket counts each as the window's milliseconds, so that a
	 * millisecond gives back a whole number.
	 */
	private double used;

	public PermitCounter(Duration window) {
		this.window = window;
	}

	public Duration window() {
		return this.window;
	}

	/** Adopts the count in the shared store's answer for the same quota. */
	public synchronized void syncWith(Quota quota, int permits, Allowance remote, Clock clock) {
		long now = clock.millis();
		long window = this.window.toMillis();
		if (quota.algorithm() != Quota.Algorithm.FIXED_WINDOW) {
			this.since = now;
			this.used = (double) remote.reset().toMillis() * quota.max();
			return;
		}
		long opened = now + remote.reset().toMillis() - window;
		int spent = quota.max() - remote.remaining();
		// Answers arrive late and out of order, so within a window the count only rises.
		boolean sameWindow = this.used > 0 && opened - this.since < window / 2;
		this.used = sameWindow ? Math.min(quota.max(), Math.max(spent, this.used + permits)) : spent;
		this.since = sameWindow ? Math.min(this.since, opened) : opened;
	}

	public synchronized Allowance take(Quota quota, int permits, Clock clock) {
		long now = clock.millis();
		// A clock set back must not lengthen the wait.
		this.since = Math.min(this.since, now);
		return (quota.algorithm() == Quota.Algorithm.FIXED_WINDOW)
				? fromWindow(quota.max(), this.window.toMillis(), permits, now)
				: fromBucket(quota.max(), this.window.toMillis(), permits, now);
	}

	private Allowance fromWindow(int max, long window, int permits, long now) {
		if (this.used == 0 || now - this.since >= window) {
			this.since = now;
			this.used = 0;
		}
		Duration left = Duration.ofMillis(this.since + window - now);
		if (this.used + permits > max) {
			return Allowance.refused(left, left);
		}
		this.used += permits;
		return Allowance.granted(max - (int) this.used, left);
	}

	private Allowance fromBucket(int max, long window, int permits, long now) {
		double capacity = (double) max * window;
		double cost = (double) permits * window;
		this.used = Math.max(0, this.used - (double) (now - this.since) * max);
		this.since = now;
		if (this.used + cost > capacity) {
			return Allowance.refused(timeToRefill(this.used + cost - capacity, max), timeToRefill(this.used, max));
		}
		this.used += cost;
		return Allowance.granted((int) ((capacity - this.used) / window), timeToRefill(this.used, max));
	}

	private static Duration timeToRefill(double amount, int max) {
		return Duration.ofMillis((long) Math.ceil(amount / max));
	}

}
