package dev.stoma.internal.consumers;

import java.time.Duration;
import java.time.ZoneId;
import java.util.Arrays;

import org.jspecify.annotations.Nullable;

/**
 * One caller's counts on this gateway: what a store has, and what it has yet to be told.
 */
public final class QuotaCounter {

	private static final QuotaPeriod[] PERIODS = QuotaPeriod.values();

	private static final long[] NO_PERIODS = new long[PERIODS.length];

	/** Nearly all callers' periods end together, so they share one array. */
	private static volatile long[] lastEnds = NO_PERIODS;

	private final String caller;

	/** Replaced and never changed, so that each {@link QuotaUsage} can share it. */
	private long[] ends = NO_PERIODS;

	// Fields, as an array would be one more object for each request to fetch from memory.
	private long usedInHour;

	private long usedInDay;

	private long usedInMonth;

	/** The part of each count that a store has. */
	private final long[] saved = new long[PERIODS.length];

	private final boolean stranger;

	private boolean queued;

	private volatile boolean retired;

	private UsagePlan.@Nullable Rate rate;

	private long windowEnd;

	private int usedInWindow;

	QuotaCounter(String caller) {
		this.caller = caller;
		this.stranger = Quotas.isStranger(caller);
	}

	public String caller() {
		return this.caller;
	}

	/**
	 * Counts a request against a plan's rate. A window starts with its first request, and
	 * anew when the rate changes. The count is here, and not in a {@code PermitCounter},
	 * to spare each request one more object to fetch from memory.
	 */
	public synchronized RateUse takePermit(UsagePlan.Rate wanted, long nowMillis) {
		long window = wanted.window().toMillis();
		if (nowMillis >= this.windowEnd || !wanted.equals(this.rate)) {
			this.rate = wanted;
			this.windowEnd = nowMillis + window;
			this.usedInWindow = 0;
		}
		// A clock set back must not lengthen the wait.
		this.windowEnd = Math.min(this.windowEnd, nowMillis + window);
		boolean granted = this.usedInWindow < wanted.max();
		this.usedInWindow += granted ? 1 : 0;
		return new RateUse(granted, wanted.max() - this.usedInWindow, Duration.ofMillis(this.windowEnd - nowMillis));
	}

	/** Gives it up, unless a period or a rate's window is still running. */
	synchronized boolean retire(long nowMillis) {
		this.retired = nowMillis >= this.windowEnd && savedUsage(Math.floorDiv(nowMillis, 1000)) == null;
		return this.retired;
	}

	/** Whether {@link Quotas} has forgotten it. */
	boolean isRetired() {
		return this.retired;
	}

	synchronized QuotaUsage take(PeriodQuota quota, long now) {
		startNewPeriods(quota.zone(), now);
		int limited = quota.per().ordinal();
		boolean granted = used(limited) < quota.max();
		if (granted) {
			this.usedInHour++;
			this.usedInDay++;
			this.usedInMonth++;
		}
		return usage(granted);
	}

	synchronized QuotaUsage read(PeriodQuota quota, long now) {
		startNewPeriods(quota.zone(), now);
		return usage(false);
	}

	synchronized QuotaUsage refund(QuotaUsage taken) {
		for (int i = 0; i < PERIODS.length; i++) {
			used(i, used(i) - ((this.ends[i] == taken.ends[i]) ? 1 : 0));
		}
		return usage(false);
	}

	/**
	 * Takes on a store's counts.
	 * @param keepUnsaved whether this gateway's own are still to be added to them
	 */
	synchronized void adopt(QuotaUsage stored, long now, boolean keepUnsaved) {
		for (int i = 0; i < PERIODS.length; i++) {
			if (stored.ends[i] > now) {
				long unsaved = (keepUnsaved && this.ends[i] > now) ? used(i) - this.saved[i] : 0;
				used(i, stored.used[i] + unsaved);
				this.saved[i] = stored.used[i];
				endAt(i, stored.ends[i]);
			}
		}
		shareEnds();
	}

	/** Whether the caller must put it in the queue of counters to save. */
	synchronized boolean enqueue() {
		boolean absent = !this.queued && !this.stranger;
		this.queued = true;
		return absent;
	}

	/** The counts to save, for a counter that has left the queue. */
	synchronized QuotaUsage dequeue() {
		this.queued = false;
		return usage(false);
	}

	/** Notes that a store has these counts, which {@link #dequeue} gave. */
	synchronized void saved(QuotaUsage stored) {
		for (int i = 0; i < PERIODS.length; i++) {
			if (this.ends[i] == stored.ends[i]) {

				this.saved[i] = stored.used[i];
			}
		}
	}

	/** The counts that a store has; null if all their periods have ended. */
	synchronized @Nullable QuotaUsage savedUsage(long now) {
		for (long end : this.ends) {
			if (end > now) {
				return new QuotaUsage(this.ends, this.saved.clone(), false);
			}
		}
		return null;
	}

	/** A period that has begun keeps its end, even if the plan's zone changes. */
	private void startNewPeriods(ZoneId zone, long now) {
		long[] before = this.ends;
		for (int i = 0; i < PERIODS.length; i++) {
			if (now >= this.ends[i]) {
				endAt(i, PERIODS[i].end(now, zone));
				this.saved[i] = 0;
				used(i, 0);
			}
		}
		if (this.ends != before) {
			shareEnds();
		}
	}

	private void shareEnds() {
		long[] shared = lastEnds;
		this.ends = Arrays.equals(shared, this.ends) ? shared : this.ends;
		lastEnds = this.ends;
	}

	private void endAt(int period, long end) {
		if (this.ends[period] != end) {
			long[] changed = this.ends.clone();
			changed[period] = end;
			this.ends = changed;
		}
	}

	private long used(int period) {
		return switch (PERIODS[period]) {
			case HOUR -> this.usedInHour;
			case DAY -> this.usedInDay;
			case MONTH -> this.usedInMonth;
		};
	}

	private void used(int period, long count) {
		switch (PERIODS[period]) {
			case HOUR -> this.usedInHour = count;
			case DAY -> this.usedInDay = count;
			case MONTH -> this.usedInMonth = count;
		}
	}

	private QuotaUsage usage(boolean granted) {
		long[] counts = { Math.max(0, this.usedInHour), Math.max(0, this.usedInDay), Math.max(0, this.usedInMonth) };
		return new QuotaUsage(this.ends, counts, granted);
	}

	/**
	 * The answer to a request for one of a rate's permits.
	 *
	 * @param reset the time until the window ends
	 */
	public record RateUse(boolean granted, int remaining, Duration reset) {
	}

}
