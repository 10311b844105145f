package dev.stoma.internal.consumers;

/**
 * What a caller has used. Every period is counted, whichever the plan limits, so that a
 * change of plan forgets nothing. The arrays are by {@link QuotaPeriod#ordinal()}, and
 * must not be changed.
 */
public final class QuotaUsage {

	static final int PERIODS = QuotaPeriod.values().length;

	final long[] ends;

	final long[] used;

	private final boolean granted;

	QuotaUsage(long[] ends, long[] used, boolean granted) {
		this.ends = ends;
		this.used = used;
		this.granted = granted;
	}

	/** Reads the end and the count of each period, from these words on. */
	public static QuotaUsage parse(String[] words, int from, boolean granted) {
		long[] ends = new long[PERIODS];
		long[] used = new long[PERIODS];
		for (int i = 0; i < PERIODS; i++) {
			ends[i] = Long.parseLong(words[from + 2 * i]);
			used[i] = Long.parseLong(words[from + 2 * i + 1]);
		}
		return new QuotaUsage(ends, used, granted);
	}

	/** Writes what {@link #parse} reads, with a space before each word. */
	public StringBuilder appendTo(StringBuilder text) {
		for (int i = 0; i < PERIODS; i++) {
			text.append(' ').append(this.ends[i]).append(' ').append(this.used[i]);
		}
		return text;
	}

	/** Whether the request that asked was counted. */
	public boolean isGranted() {
		return this.granted;
	}

	public long used(QuotaPeriod period) {
		return this.used[period.ordinal()];
	}

	/** When the period ends, in seconds since 1970. */
	public long end(QuotaPeriod period) {
		return this.ends[period.ordinal()];
	}

	public long remaining(PeriodQuota quota) {
		return Math.max(0, quota.max() - used(quota.per()));
	}

}
