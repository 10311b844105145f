package dev.stoma.internal.policy.retry;

import java.time.Clock;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Caps a route's retries by its recent traffic, so that they cannot multiply the load on
 * an upstream that is already failing.
 */
final class RetryBudget {

	private static final int SECONDS = 10;

	private static final int ALWAYS_ALLOWED = 100;

	/** A slot holds its second in the high half and a count in the low half. */
	private final AtomicLongArray requests = new AtomicLongArray(SECONDS);

	private final AtomicLongArray retries = new AtomicLongArray(SECONDS);

	private final double ratio;

	private final Clock clock;

	RetryBudget(double ratio, Clock clock) {
		this.ratio = ratio;
		this.clock = clock;
	}

	void countRequest() {
		increment(this.requests, second());
	}

	synchronized boolean tryRetry() {
		int second = second();
		if (sum(this.retries, second) + 1 > ALWAYS_ALLOWED + this.ratio * sum(this.requests, second)) {
			return false;
		}
		increment(this.retries, second);
		return true;
	}

	private int second() {
		return (int) (this.clock.millis() / 1000);
	}

	private static void increment(AtomicLongArray slots, int second) {
		slots.accumulateAndGet(Math.floorMod(second, SECONDS), second,
				(slot, now) -> ((slot >> 32) == now) ? slot + 1 : (now << 32) + 1);
	}

	private static long sum(AtomicLongArray slots, int second) {
		long sum = 0;
		for (int i = 0; i < SECONDS; i++) {
			long slot = slots.get(i);
			int age = second - (int) (slot >> 32);
			sum += (age >= 0 && age < SECONDS) ? (int) slot : 0;
		}
		return sum;
	}

}
