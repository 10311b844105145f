package dev.stoma.rules;

import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Objects;
import java.util.stream.Collectors;

/**
 * A weekly window on the wall clock of one time zone, so that it follows daylight saving
 * time. Immutable.
 */
public final class Schedule {

	private final ZoneId zone;

	private final EnumSet<DayOfWeek> days;

	private final LocalTime from;

	private final LocalTime to;

	private Schedule(ZoneId zone, EnumSet<DayOfWeek> days, LocalTime from, LocalTime to) {
		this.zone = Objects.requireNonNull(zone, "zone");
		this.days = days;
		this.from = Objects.requireNonNull(from, "from");
		this.to = Objects.requireNonNull(to, "to");
	}

	/** All day, every day, in the given zone. */
	public static Schedule in(ZoneId zone) {
		return new Schedule(zone, EnumSet.allOf(DayOfWeek.class), LocalTime.MIDNIGHT, LocalTime.MIDNIGHT);
	}

	/** A copy that opens only on these days. */
	public Schedule on(DayOfWeek... days) {
		if (days.length == 0) {
			throw new IllegalArgumentException("A schedule needs at least one day");
		}
		return new Schedule(this.zone, EnumSet.copyOf(Arrays.asList(days)), this.from, this.to);
	}

	/** A copy that opens from Monday to Friday. */
	public Schedule onWeekdays() {
		return new Schedule(this.zone, EnumSet.range(DayOfWeek.MONDAY, DayOfWeek.FRIDAY), this.from, this.to);
	}

	/**
	 * A copy that opens at {@code from} and closes at {@code to}. If {@code to} is not
	 * later than {@code from}, it closes on the next day.
	 */
	public Schedule between(LocalTime from, LocalTime to) {
		return new Schedule(this.zone, this.days, from, to);
	}

	/** Whether the window is open at that instant. */
	public boolean includes(Instant instant) {
		LocalDateTime now = LocalDateTime.ofInstant(instant, this.zone);
		boolean openedToday = this.days.contains(now.getDayOfWeek()) && !now.toLocalTime().isBefore(this.from);
		boolean beforeClose = now.toLocalTime().isBefore(this.to);
		if (this.from.isBefore(this.to)) {
			return openedToday && beforeClose;
		}
		return openedToday || (beforeClose && this.days.contains(now.getDayOfWeek().minus(1)));
	}

	@Override
	public String toString() {
		String days = (this.days.size() == 7) ? "daily"
				: this.days.stream().map((day) -> day.name().substring(0, 3)).collect(Collectors.joining(","));
		return days + " " + this.from + "-" + this.to + " " + this.zone;
	}

}
