package dev.stoma.spi;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Set;

import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * Start-up checks on the kinds of option that many policies have, so that each kind has
 * one set of bounds and one wording. An option that is null was left out, and passes.
 * Each check takes {@code context::check}, the option's YAML name, and its value.
 */
public final class OptionChecks {

	/** Long enough for any use, and far from overflowing as nanoseconds. */
	private static final Duration LONGEST = Duration.ofDays(3650);

	private static final DataSize LARGEST_BUFFER = DataSize.ofMegabytes(512);

	private OptionChecks() {
	}

	/** Whether the time is from 1ms to 3650d. */
	public static boolean positive(Faults faults, String option, @Nullable Duration time) {
		return atLeast(faults, option, time, Duration.ofMillis(1), "1ms");
	}

	/** Whether the time is from 0 to 3650d. */
	public static boolean notNegative(Faults faults, String option, @Nullable Duration time) {
		return atLeast(faults, option, time, Duration.ZERO, "0");
	}

	/** The milliseconds of a time that must be positive, or 1 after a fault. */
	public static long positiveMillis(Faults faults, String option, Duration time) {
		return positive(faults, option, time) ? time.toMillis() : 1;
	}

	/** The milliseconds of a time that may be zero, or 0 after a fault. */
	public static long millis(Faults faults, String option, Duration time) {
		return notNegative(faults, option, time) ? time.toMillis() : 0;
	}

	/** The whole seconds of a time that must have some, or 1 after a fault. */
	public static long positiveSeconds(Faults faults, String option, Duration time) {
		return atLeast(faults, option, time, Duration.ofSeconds(1), "1s") ? time.toSeconds() : 1;
	}

	private static boolean atLeast(Faults faults, String option, @Nullable Duration time, Duration min, String text) {
		return faults.check(time == null || (time.compareTo(min) >= 0 && time.compareTo(LONGEST) <= 0), option,
				"Must be from " + text + " to " + LONGEST.toDays() + "d");
	}

	/** How much of a body may be held in memory. */
	public static DataSize bufferSize(Faults faults, String option, DataSize size) {
		return size(faults, option, size, 1, LARGEST_BUFFER);
	}

	/** The same, where zero means that no body is held. */
	public static DataSize bufferSizeOrZero(Faults faults, String option, DataSize size) {
		return size(faults, option, size, 0, LARGEST_BUFFER);
	}

	/** A size with bounds of its own; {@code max} is whole megabytes. */
	public static DataSize size(Faults faults, String option, DataSize size, int minBytes, DataSize max) {
		faults.check(size.toBytes() >= minBytes && size.compareTo(max) <= 0, option,
				"Must be from " + minBytes + "B to " + max.toMegabytes() + "MB");
		return size;
	}

	/** A whole number within these bounds, both included. */
	public static void range(Faults faults, String option, @Nullable Integer value, int min, int max) {
		faults.check(value == null || (value >= min && value <= max), option,
				"Must be from " + min + " to " + max + ", not " + value);
	}

	/** A number from 0 to 1. */
	public static void ratio(Faults faults, String option, double value) {
		faults.check(value >= 0 && value <= 1, option, "Must be from 0 to 1, not " + value);
	}

	/** The status of a final response. */
	public static void status(Faults faults, String option, int status) {
		range(faults, option, status, 200, 599);
	}

	/** The status of a refusal or a failure. */
	public static void errorStatus(Faults faults, String option, int status) {
		range(faults, option, status, 400, 599);
	}

	/** Each as by {@link #status}. */
	public static Set<Integer> statuses(Faults faults, String option, Collection<Integer> statuses) {
		statuses.forEach((status) -> status(faults, option, status));
		return Set.copyOf(statuses);
	}

	/** The method, trimmed and in upper case. */
	public static String method(Faults faults, String option, String method) {
		return token(faults, option, method, "an HTTP method").toUpperCase(Locale.ROOT);
	}

	/** Each as by {@link #method}, without repeats. */
	public static List<String> methods(Faults faults, String option, Collection<String> methods) {
		return methods.stream().map((method) -> method(faults, option, method)).distinct().toList();
	}

	/** The trimmed name of a header that is only read or named. */
	public static String headerName(Faults faults, String option, String name) {
		return token(faults, option, name, "a header name");
	}

	/** Each as by {@link #headerName}, without repeats. */
	public static List<String> headerNames(Faults faults, String option, Collection<String> names) {
		return names.stream().map((name) -> headerName(faults, option, name)).distinct().toList();
	}

	/** The trimmed name of a header that is set or removed. */
	public static String editableHeader(Faults faults, String option, String name) {
		String problem = HeaderText.whyNotEditable(name.trim());
		faults.check(problem == null, option, String.valueOf(problem));
		return name.trim();
	}

	/** Each as by {@link #editableHeader}. */
	public static List<String> editableHeaders(Faults faults, String option, Collection<String> names) {
		return names.stream().map((name) -> editableHeader(faults, option, name)).toList();
	}

	private static String token(Faults faults, String option, String text, String kind) {
		String token = text.trim();
		faults.check(HeaderText.isToken(token), option,
				"'" + text + "' is not " + kind + (token.contains(",") ? ". Give one name in each entry" : ""));
		return token;
	}

	/** Where faults go: {@code context::check}. */
	@FunctionalInterface
	public interface Faults {

		/** Records the problem unless {@code ok}, and returns {@code ok}. */
		boolean check(boolean ok, String option, String problem);

	}

}
