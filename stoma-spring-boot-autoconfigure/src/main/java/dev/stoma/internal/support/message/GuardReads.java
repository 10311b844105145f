package dev.stoma.internal.support.message;

import java.util.Arrays;
import java.util.List;

import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.internal.support.http.RequestTargets;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * Watches what one guard reads of a request. Where an upstream might read another value
 * than the guard was given, the request must be refused.
 */
public final class GuardReads {

	private final @Nullable JudgedValues judged;

	private @Nullable String ambiguity;

	private boolean undecided;

	GuardReads(@Nullable JudgedValues judged) {
		this.judged = judged;
	}

	public void header(HttpHeaders headers, String name, @Nullable String value) {
		compare("header", name, value, HeaderText.valuesInAnySpelling(headers, name));
		if (this.judged != null) {
			this.judged.header(name, value);
		}
	}

	public void query(@Nullable String rawQuery, String name, @Nullable String value) {
		compare("parameter", name, value, LenientReadings.queryValues(rawQuery, name));
		if (value != null && LenientReadings.hasTooManyParameters(rawQuery)) {
			ambiguous("The query has more than 1,000 parameters");
		}
		if (this.judged != null) {
			this.judged.parameter(name, value);
		}
	}

	public void cookie(HttpHeaders headers, String name, @Nullable String value) {
		compare("cookie", name, value, LenientReadings.cookieValues(headers, name));
	}

	private void compare(String kind, String name, @Nullable String value, List<String> readings) {
		for (int i = 0; i < readings.size(); i++) {
			if (!readings.get(i).equals(value)) {
				ambiguous("The " + kind + " '" + name + "' must be given once, and in that spelling");
			}
		}
	}

	/** Records why the request can be read in two ways, in words for the client. */
	public void ambiguous(String reason) {
		this.ambiguity = reason;
	}

	public @Nullable String ambiguity() {
		return this.ambiguity;
	}

	/** Records that a condition's result hung on comparing two absent values. */
	public void undecided() {
		this.undecided = true;
	}

	public boolean isUndecided() {
		return this.undecided;
	}

	/**
	 * Routing leaves a segment's {@code ;parameters} out of a path variable, and many
	 * servers do not.
	 */
	public void pathVariable(String rawPath, String name, @Nullable String value) {
		if (rawPath.indexOf(';') >= 0 && Arrays.stream(rawPath.split("/", -1))
			.anyMatch((segment) -> segment.contains(";") && RequestTargets.segment(segment).equals(value))) {
			ambiguous("The path variable '" + name + "' must not be followed by a semicolon");
		}
	}

}
