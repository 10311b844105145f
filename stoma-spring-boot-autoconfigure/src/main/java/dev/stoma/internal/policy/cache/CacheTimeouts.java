package dev.stoma.internal.policy.cache;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The values of {@code x-cache-timeout}, such as {@code 1 hour} and {@code 30s}. */
final class CacheTimeouts {

	private static final Pattern FORMAT = Pattern.compile("(\\d{1,15}(?:\\.\\d{1,9})?|\\.\\d{1,9}) *([a-z]*)");

	private CacheTimeouts() {
	}

	/** Milliseconds, at least a second's worth; 0 if the text is invalid. */
	static long parse(String text) {
		Matcher time = FORMAT.matcher(text.trim().toLowerCase(Locale.ROOT));
		long unit = time.matches() ? unit(time.group(2)) : 0;
		return (unit == 0) ? 0
				: (long) Math.min(CacheControl.FOREVER, Math.max(1000, Double.parseDouble(time.group(1)) * unit));
	}

	private static long unit(String name) {
		return switch (name) {
			case "", "ms", "msec", "msecs", "millisecond", "milliseconds" -> 1;
			case "s", "sec", "secs", "second", "seconds" -> 1000;
			case "m", "min", "mins", "minute", "minutes" -> 60_000;
			case "h", "hr", "hrs", "hour", "hours" -> 3_600_000;
			case "d", "day", "days" -> 86_400_000;
			case "w", "week", "weeks" -> 604_800_000;
			case "y", "yr", "yrs", "year", "years" -> 31_557_600_000L;
			default -> 0;
		};
	}

}
