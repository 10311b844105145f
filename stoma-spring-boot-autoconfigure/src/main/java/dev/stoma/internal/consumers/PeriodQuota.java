package dev.stoma.internal.consumers;

import java.time.ZoneId;
import java.time.ZoneOffset;

/** So many requests in a calendar period. */
public record PeriodQuota(long max, QuotaPeriod per, ZoneId zone) {

	/** For a plan with no quota, whose requests are counted all the same. */
	public static final PeriodQuota UNLIMITED = new PeriodQuota(Long.MAX_VALUE, QuotaPeriod.MONTH, ZoneOffset.UTC);

	public boolean isLimited() {
		return this.max != Long.MAX_VALUE;
	}

}
