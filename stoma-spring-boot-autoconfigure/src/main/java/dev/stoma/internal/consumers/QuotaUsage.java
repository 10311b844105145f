package dev.stoma.internal.consumers;

import java.util.Arrays;

import org.jspecify.annotations.Nullable;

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

	/**
	 * As {@link #appendTo}, without the ends if the usage before this one has the same.
	 */
	public StringBuilder appendAfter(@Nullable QuotaUsage before, StringBuilder text) {
		if (before == null || !Arrays.equals(before.ends, this.ends)) {
			return appendTo(text);
		}
		for (long count : this.used) {
			text.append(' ').append(count);
		}
		return text;
	}

	/** Reads what {@link #appendAfter} writes, from the second word on. */
	public static QuotaUsage parseAfter(@Nullable QuotaUsage before, String[] words) {
		if (before == null || words.length > 1 + PERIODS) {
			return parse(words, 1, false);
		}
		long[] used = new long[PERIODS];
		Arrays.setAll(used, (i) -> Long.parseLong(words[1 + i]));
		return new QuotaUsage(before.ends, used, false);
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
