package dev.stoma.internal.support.http;

import java.time.Clock;
import java.time.Instant;
import java.util.Date;

import io.netty.handler.codec.DateFormatter;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;

/** The {@code Date} header, formatted once a second. */
public final class DateHeader {

	private static final AsciiString NAME = AsciiString.cached("Date");

	private final Clock clock;

	private volatile Formatted latest = new Formatted(Long.MIN_VALUE, AsciiString.EMPTY_STRING);

	public DateHeader(Clock clock) {
		this.clock = clock;
	}

	/** Dates a response that has no date (RFC 9110, section 6.6.1). */
	public void addTo(HttpHeaders headers) {
		if (headers.contains(NAME)) {
			return;
		}
		long second = this.clock.millis() / 1000;
		Formatted known = this.latest;
		if (known.second() != second) {
			known = new Formatted(second,
					AsciiString.cached(DateFormatter.format(Date.from(Instant.ofEpochSecond(second)))));
			this.latest = known;
		}
		headers.add(NAME, known.text());
	}

	private record Formatted(long second, AsciiString text) {
	}

}
