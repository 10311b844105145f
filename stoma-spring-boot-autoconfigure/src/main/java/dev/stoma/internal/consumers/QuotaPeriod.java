package dev.stoma.internal.consumers;

import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Locale;

/** The calendar periods of a quota. */
public enum QuotaPeriod {

	HOUR, DAY, MONTH;

	/** When the period that holds this moment ends, both in seconds since 1970. */
	long end(long now, ZoneId zone) {
		ZonedDateTime time = Instant.ofEpochSecond(now).atZone(zone);
		ZonedDateTime end = switch (this) {
			// Counted in real time, so that an hour which a clock change repeats is two
			// hours.
			case HOUR -> time.plusSeconds(3600L - time.getMinute() * 60L - time.getSecond());
			case DAY -> time.toLocalDate().plusDays(1).atStartOfDay(zone);
			case MONTH -> time.toLocalDate().withDayOfMonth(1).plusMonths(1).atStartOfDay(zone);
		};
		return end.toEpochSecond();
	}

	/** As YAML spells it. */
	public String text() {
		return name().toLowerCase(Locale.ROOT);
	}

}
