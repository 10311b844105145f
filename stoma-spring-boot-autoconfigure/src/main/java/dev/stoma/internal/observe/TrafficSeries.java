package dev.stoma.internal.observe;

import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.LongStream;

import org.jspecify.annotations.Nullable;

/**
 * The requests of the last 15 minutes, in steps of equal length. Recording takes no lock.
 */
public final class TrafficSeries {

	/** How far back a series goes. */
	public static final Duration WINDOW = Duration.ofMinutes(15);

	private static final int REQUESTS = 0;

	private static final int CLIENT_ERRORS = 1;

	private static final int SERVER_ERRORS = 2;

	private static final int MICROS = 3;

	private static final int FIRST_BIN = 4;

	/** Four bins for each doubling of the time, up to about an hour. */
	private static final int BINS = 124;

	private final long stepMillis;

	private final int width;

	private final AtomicReferenceArray<@Nullable Slot> slots;

	/**
	 * @param percentiles whether to keep a histogram of the times, which takes 1KB a step
	 */
	public TrafficSeries(Duration step, boolean percentiles) {
		this.stepMillis = step.toMillis();
		this.width = FIRST_BIN + (percentiles ? BINS : 0);
		this.slots = new AtomicReferenceArray<>((int) WINDOW.dividedBy(step));
	}

	public Duration step() {
		return Duration.ofMillis(this.stepMillis);
	}

	void record(long nowMillis, int status, long micros) {
		long number = nowMillis / this.stepMillis;
		int index = Math.floorMod(number, this.slots.length());
		Slot slot = this.slots.get(index);
		while (slot == null || slot.number != number) {
			this.slots.compareAndSet(index, slot, new Slot(number, new AtomicLongArray(this.width)));
			slot = this.slots.get(index);
		}
		slot.counts.incrementAndGet(REQUESTS);
		slot.counts.addAndGet(MICROS, micros);
		if (status >= 400) {
			slot.counts.incrementAndGet((status >= 500) ? SERVER_ERRORS : CLIENT_ERRORS);
		}
		if (this.width > FIRST_BIN) {
			slot.counts.incrementAndGet(FIRST_BIN + bin(micros));
		}
	}

	private static int bin(long micros) {
		if (micros < 4) {
			return (int) Math.max(0, micros);
		}
		int shift = 61 - Long.numberOfLeadingZeros(micros);
		return (int) Math.min(BINS - 1, 4L * shift + (micros >> shift));
	}

	private static double middleOf(int bin) {
		return (bin < 4) ? bin : (4.5 + bin % 4) * (1L << (bin / 4 - 1));
	}

	/** Each step, oldest first. The last is still under way. */
	public List<Figures> steps(long nowMillis) {
		long last = nowMillis / this.stepMillis;
		return LongStream.rangeClosed(last - this.slots.length() + 1, last)
			.mapToObj((number) -> sum(number, number))
			.toList();
	}

	/** All the steps together. */
	public Figures total(long nowMillis) {
		long last = nowMillis / this.stepMillis;
		return sum(last - this.slots.length() + 1, last);
	}

	private Figures sum(long first, long last) {
		long[] counts = new long[this.width];
		for (long number = first; number <= last; number++) {
			Slot slot = this.slots.get(Math.floorMod(number, this.slots.length()));
			for (int i = 0; slot != null && slot.number == number && i < counts.length; i++) {
				counts[i] += slot.counts.get(i);
			}
		}
		return new Figures(first * this.stepMillis, counts);
	}

	private record Slot(long number, AtomicLongArray counts) {
	}

	/** The requests of some time. Times are until the response's headers. */
	public static final class Figures {

		private final long startMillis;

		private final long[] counts;

		private Figures(long startMillis, long[] counts) {
			this.startMillis = startMillis;
			this.counts = counts;
		}

		public Instant start() {
			return Instant.ofEpochMilli(this.startMillis);
		}

		public long requests() {
			return this.counts[REQUESTS];
		}

		public long clientErrors() {
			return this.counts[CLIENT_ERRORS];
		}

		public long serverErrors() {
			return this.counts[SERVER_ERRORS];
		}

		public @Nullable Double meanMicros() {
			return (requests() > 0) ? (double) this.counts[MICROS] / requests() : null;
		}

		/** Correct to an eighth of its value; null with no requests or no histogram. */
		public @Nullable Double percentileMicros(double fraction) {
			long left = (long) Math.ceil(fraction * Arrays.stream(this.counts, FIRST_BIN, this.counts.length).sum());
			for (int i = FIRST_BIN; left > 0; i++) {
				left -= this.counts[i];
				if (left <= 0) {
					return middleOf(i - FIRST_BIN);
				}
			}
			return null;
		}

	}

}
