package dev.stoma.internal.consumers;

import java.time.ZoneId;
import java.util.Arrays;

import org.jspecify.annotations.Nullable;

/**
 * One caller's counts on this gateway: what a store has, and what it has yet to be told.
 */
public final class QuotaCounter {

	private static final QuotaPeriod[] PERIODS = QuotaPeriod.values();

	private final String caller;

	/** Replaced and never changed, so that each {@link QuotaUsage} can share it. */
	private long[] ends = new long[PERIODS.length];

	private final long[] saved = new long[PERIODS.length];

	private final long[] unsaved = new long[PERIODS.length];

	private boolean queued;

	QuotaCounter(String caller) {
		this.caller = caller;
	}

	public String caller() {
		return this.caller;
	}

	synchronized QuotaUsage take(PeriodQuota quota, long now) {
		startNewPeriods(quota.zone(), now);
		int limited = quota.per().ordinal();
		boolean granted = this.saved[limited] + this.unsaved[limited] < quota.max();
		for (int i = 0; granted && i < PERIODS.length; i++) {
			this.unsaved[i]++;
		}
		return usage(granted);
	}

	synchronized QuotaUsage read(PeriodQuota quota, long now) {
		startNewPeriods(quota.zone(), now);
		return usage(false);
	}

	synchronized QuotaUsage refund(QuotaUsage taken) {
		for (int i = 0; i < PERIODS.length; i++) {
			this.unsaved[i] -= (this.ends[i] == taken.ends[i]) ? 1 : 0;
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
				this.unsaved[i] = (keepUnsaved && this.ends[i] > now) ? this.unsaved[i] : 0;
				this.saved[i] = stored.used[i];
				endAt(i, stored.ends[i]);
			}
		}
	}

	/** Whether the caller must put it in the queue of counters to save. */
	synchronized boolean enqueue() {
		boolean absent = !this.queued;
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
				this.unsaved[i] -= stored.used[i] - this.saved[i];
				this.saved[i] = stored.used[i];
			}
		}
	}

	/** The counts that a store has; null if all their periods have ended. */
	synchronized @Nullable QuotaUsage savedUsage(long now) {
		return (Arrays.stream(this.ends).anyMatch((end) -> end > now))
				? new QuotaUsage(this.ends, this.saved.clone(), false) : null;
	}

	/** A period that has begun keeps its end, even if the plan's zone changes. */
	private void startNewPeriods(ZoneId zone, long now) {
		for (int i = 0; i < PERIODS.length; i++) {
			if (now >= this.ends[i]) {
				endAt(i, PERIODS[i].end(now, zone));
				this.saved[i] = 0;
				this.unsaved[i] = 0;
			}
		}
	}

	private void endAt(int period, long end) {
		if (this.ends[period] != end) {
			this.ends = this.ends.clone();
			this.ends[period] = end;
		}
	}

	private QuotaUsage usage(boolean granted) {
		long[] used = new long[PERIODS.length];
		for (int i = 0; i < used.length; i++) {
			used[i] = Math.max(0, this.saved[i] + this.unsaved[i]);
		}
		return new QuotaUsage(this.ends, used, granted);
	}

}
