package dev.stoma.internal.policy.authorize;

import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.PolicyContext;
import dev.stoma.rules.Schedule;
import org.jspecify.annotations.Nullable;

/** A {@link Schedule} as YAML writes it. */
public final class WeeklyWindow {

	private static final Pattern TIME = Pattern.compile("([01]?[0-9]|2[0-3]):([0-5][0-9])");

	/**
	 * Days on which the window opens, such as mon, Tuesday or mon-fri. By default, all.
	 */
	private @Nullable List<String> days;

	/** When it opens, as HH:mm in quotes. */
	private String from = "00:00";

	/**
	 * The closing time, as HH:mm in quotes. If it is not later than from, the window
	 * closes the next day.
	 */
	private String to = "24:00";

	/** The time zone, such as Europe/Oslo. */
	private String zone = "UTC";

	Schedule toSchedule(PolicyContext context, String option) {
		Schedule schedule = Schedule.in(zone(context, option + ".zone"))
			.between(time(this.from, context, option + ".from"),
					"24:00".equals(this.to.strip()) ? LocalTime.MIDNIGHT : time(this.to, context, option + ".to"));
		if (this.days == null) {
			return schedule;
		}
		context.check(!this.days.isEmpty(), option + ".days", "List at least one day, or leave days out for all");
		List<DayOfWeek> days = new ArrayList<>();
		for (String item : this.days) {
			for (String text : item.split(",", -1)) {
				context.check(addDays(text, days), option + ".days",
						"'" + text + "' is not a day such as mon or Monday, or a range such as mon-fri");
			}
		}
		return days.isEmpty() ? schedule : schedule.on(days.toArray(DayOfWeek[]::new));
	}

	private ZoneId zone(PolicyContext context, String option) {
		String text = this.zone.strip();
		try {
			return ZoneId
				.of(ZoneId.getAvailableZoneIds().stream().filter(text::equalsIgnoreCase).findAny().orElse(text));
		}
		catch (DateTimeException ex) {
			context.check(false, option, "'" + text + "' is not a time zone such as Europe/Oslo or UTC");
			return ZoneOffset.UTC;
		}
	}

	private static LocalTime time(String text, PolicyContext context, String option) {
		Matcher time = TIME.matcher(text.strip());
		boolean valid = context.check(time.matches(), option, "'" + text
				+ "' is not a time of day. Write it in quotes, as \"17:00\": without them YAML reads a number");
		return valid ? LocalTime.of(Integer.parseInt(time.group(1)), Integer.parseInt(time.group(2)))
				: LocalTime.MIDNIGHT;
	}

	private static boolean addDays(String text, List<DayOfWeek> days) {
		int dash = text.indexOf('-');
		DayOfWeek first = day((dash < 0) ? text : text.substring(0, dash));
		DayOfWeek last = day(text.substring(dash + 1));
		if (first == null || last == null) {
			return false;
		}
		for (DayOfWeek day = first; day != last; day = day.plus(1)) {
			days.add(day);
		}
		days.add(last);
		return true;
	}

	private static @Nullable DayOfWeek day(String text) {
		String name = text.strip().toUpperCase(Locale.ROOT);
		return Arrays.stream(DayOfWeek.values())
			.filter((day) -> name.length() >= 3 && day.name().startsWith(name))
			.findFirst()
			.orElse(null);
	}

}
