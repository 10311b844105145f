package dev.stoma.internal.openapi.schema;

import java.util.List;
import java.util.regex.Pattern;

import com.networknt.schema.ExecutionContext;
import com.networknt.schema.format.DateTimeFormat;
import com.networknt.schema.format.Format;
import com.networknt.schema.format.TimeFormat;

/**
 * {@code date-time} and {@code time} as RFC 3339 has them. The validator's own checks
 * refuse the offset {@code -00:00}, and more than nine digits of a second.
 */
record Rfc3339Format(String name, Format strict) implements Format {

	private static final Pattern LONG_FRACTION = Pattern.compile("(\\.\\d{9})\\d+");

	/** The validator would not mind text after the offset. */
	private static final Pattern END = Pattern.compile(":\\d\\d(\\.\\d+)?([Zz]|[+-]\\d\\d:\\d\\d)\\z");

	static List<Format> all() {
		return List.of(new Rfc3339Format("date-time", new DateTimeFormat()),
				new Rfc3339Format("time", new TimeFormat()));
	}

	@Override
	public String getName() {
		return this.name;
	}

	@Override
	public boolean matches(ExecutionContext run, String value) {
		if (!END.matcher(value).find()) {
			return false;
		}
		String known = value.endsWith("-00:00") ? value.replace("-00:00", "Z") : value;
		return this.strict.matches(run, LONG_FRACTION.matcher(known).replaceFirst("$1"));
	}

}
