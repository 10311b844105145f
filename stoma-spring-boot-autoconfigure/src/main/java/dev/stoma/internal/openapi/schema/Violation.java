package dev.stoma.internal.openapi.schema;

import org.springframework.util.StringUtils;

/**
 * One thing that is wrong with a request. It holds no value that the client sent.
 *
 * @param in {@code path}, {@code query}, {@code header}, {@code cookie} or {@code body}
 * @param field a parameter's name, followed by a JSON Pointer into its value or into the
 * body
 * @param message what is wrong
 */
public record Violation(String in, String field, String message) {

	/** The most that are reported for one request. */
	public static final int MAX = 20;

	public Violation {
		// A pointer has the names that the client chose, and may go to the log.
		field = StringUtils.truncate(field, 200).replaceAll("\\p{Cntrl}", "?");
		message = StringUtils.truncate(message, 300).replaceAll("\\p{Cntrl}", "?");
	}

	@Override
	public String toString() {
		return this.in + (this.field.isEmpty() ? "" : " " + this.field) + ": " + this.message;
	}

}
