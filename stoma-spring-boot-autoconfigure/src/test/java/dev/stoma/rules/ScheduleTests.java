package dev.stoma.rules;

import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

class ScheduleTests {

	private final Schedule oslo = Schedule.in(ZoneId.of("Europe/Oslo"));

	// Oslo goes from UTC+1 to UTC+2 on Sunday 29 March 2026, and back on 25 October
	@ParameterizedTest
	@CsvSource({ "2026-03-27T07:59:59Z,false", "2026-03-27T08:00:00Z,true", "2026-03-27T15:59:59Z,true",
			"2026-03-27T16:00:00Z,false", "2026-03-28T10:00:00Z,false", "2026-03-30T07:00:00Z,true",
			"2026-03-30T15:00:00Z,false" })
	void officeHoursFollowTheWallClock(Instant instant, boolean open) {
		assertThat(this.oslo.onWeekdays().between(LocalTime.of(9, 0), LocalTime.of(17, 0)).includes(instant))
			.isEqualTo(open);
	}

	@ParameterizedTest
	@CsvSource({ "2026-03-28T02:00:00Z,false", "2026-03-28T20:59:00Z,false", "2026-03-28T21:00:00Z,true",
			"2026-03-29T03:59:00Z,true", "2026-03-29T04:00:00Z,false", "2026-03-29T21:00:00Z,false",
			"2026-10-24T20:00:00Z,true", "2026-10-25T04:59:00Z,true", "2026-10-25T05:00:00Z,false" })
	void aNightBelongsToTheDayItStartsOn(Instant instant, boolean open) {
		assertThat(this.oslo.on(DayOfWeek.SATURDAY).between(LocalTime.of(22, 0), LocalTime.of(6, 0)).includes(instant))
			.isEqualTo(open);
	}

	@ParameterizedTest
	@CsvSource({ "2026-10-24T21:59:59Z,false", "2026-10-24T22:00:00Z,true", "2026-10-25T22:59:59Z,true",
			"2026-10-25T23:00:00Z,false" })
	void aWholeDayMayHaveTwentyFiveHours(Instant instant, boolean open) {
		assertThat(this.oslo.on(DayOfWeek.SUNDAY).includes(instant)).isEqualTo(open);
	}

}
