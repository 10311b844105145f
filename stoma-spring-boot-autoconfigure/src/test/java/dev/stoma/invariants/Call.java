package dev.stoma.invariants;

import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;

/**
 * The generated choices for one request.
 *
 * @param depth the route that is meant, counted from the innermost
 * @param trick picks one of the tricks against the route's samples; 0 for none
 * @param track the header that routing policies read; empty for none
 */
record Call(Caller caller, int depth, Spelling spelling, int trick, Mode mode, String track, Upload upload,
		Outage outage) {

	static Call by(Caller caller) {
		return new Call(caller, 0, Spelling.PLAIN, 0, Mode.ABSENT, "", Upload.NONE, Outage.NONE);
	}

	/** How the last segment of the route's prefix is written. */
	enum Spelling {

		PLAIN((segment) -> segment), UPPER_CASE((segment) -> segment.toUpperCase(Locale.ROOT)),
		FINAL_DOT((segment) -> segment + "."),
		ENCODED_CAPITAL((segment) -> "%%%X%s".formatted(segment.charAt(0) - 32, segment.substring(1)));

		final UnaryOperator<String> writer;

		Spelling(UnaryOperator<String> writer) {
			this.writer = writer;
		}

	}

	/** The values of {@code x-mode}, which {@code when} and {@code skip} read. */
	enum Mode {

		ABSENT, ON("on"), OFF_THEN_ON("off", "on"), ON_THEN_OFF("on", "off");

		final List<String> values;

		Mode(String... values) {
			this.values = List.of(values);
		}

	}

	/** The body. A large one is more than the samples keep for a second attempt. */
	enum Upload {

		NONE, SMALL, SMALL_CHUNKED, LARGE, LARGE_CHUNKED, SMALL_BROKEN, LARGE_BROKEN;

		void writeTo(Request request) {
			if (this != NONE) {
				request.method = "PUT";
				request.note = "<" + "note ".repeat(name().startsWith("LARGE") ? 600 : 8) + ">";
				request.breaksOff = name().endsWith("BROKEN");
				request.chunked = request.breaksOff || name().endsWith("CHUNKED");
			}
		}

	}

	/** What goes wrong at the server that the route chooses. */
	enum Outage {

		NONE, FAILS_ONCE, FAILS, HANGS_UP, CUTS_BODY

	}

}
