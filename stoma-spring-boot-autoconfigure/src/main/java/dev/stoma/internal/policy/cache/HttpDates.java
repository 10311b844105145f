package dev.stoma.internal.policy.cache;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * The three date formats of RFC 9110, 5.6.7, in any letter case. The parsers of Netty and
 * Spring accept other zones and loose forms, which a cache must take as invalid.
 */
final class HttpDates {

	static final long INVALID = Long.MIN_VALUE;

	private static final List<String> MONTHS = List.of("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep",
			"oct", "nov", "dec");

	private static final String WEEKDAY = "(?:mon|tue|wed|thu|fri|sat|sun)";

	private static final String TIME = "(?<hour>\\d\\d):(?<minute>\\d\\d):(?<second>[0-5]\\d|60)";

	private static final List<Pattern> FORMATS = Stream
		.of(WEEKDAY + ", (?<day>\\d\\d) (?<month>\\w{3}) (?<year>\\d{4}) " + TIME + " gmt",
				"(?:mon|tues|wednes|thurs|fri|satur|sun)day, (?<day>\\d\\d)-(?<month>\\w{3})-(?<year>\\d\\d) " + TIME
						+ " gmt",
				WEEKDAY + " (?<month>\\w{3}) (?<day>[ \\d]\\d) " + TIME + " (?<year>\\d{4})")
		.map((format) -> Pattern.compile(format, Pattern.CASE_INSENSITIVE))
		.toList();

	private static final DateTimeFormatter PREFERRED = DateTimeFormatter
		.ofPattern("EEE, dd MMM yyyy HH:mm:ss 'GMT'", Locale.US)
		.withZone(ZoneOffset.UTC);

	private HttpDates() {
	}

	/** Epoch milliseconds, or {@link #INVALID}. The present places a two-digit year. */
	static long parse(@Nullable String text, long now) {
		if (text == null) {
			return INVALID;
		}
		for (Pattern format : FORMATS) {
			Matcher date = format.matcher(text.trim());
			if (date.matches()) {
				return millis(date, now);
			}
		}
		return INVALID;
	}

	static String format(long millis) {
		return PREFERRED.format(Instant.ofEpochMilli(millis));
	}

	private static long millis(Matcher date, long now) {
		int year = number(date, "year");
		if (date.group("year").length() == 2) {
			int latest = Instant.ofEpochMilli(now).atOffset(ZoneOffset.UTC).getYear() + 50;
			year = latest - Math.floorMod(latest - year, 100);
		}
		try {
			return LocalDateTime
				.of(year, MONTHS.indexOf(date.group("month").toLowerCase(Locale.ROOT)) + 1, number(date, "day"),
						number(date, "hour"), number(date, "minute"), Math.min(59, number(date, "second")))
				.toEpochSecond(ZoneOffset.UTC) * 1000;
		}
		catch (DateTimeException ex) {
			return INVALID;
		}
	}

	private static int number(Matcher date, String part) {
		return Integer.parseInt(date.group(part).trim());
	}

}
