package dev.stoma.internal.policy.cache;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * One range of bytes (RFC 9110, 14.1.2), placed in a body.
 *
 * @param from the first byte
 * @param to the byte after the last
 */
record ByteRange(int from, int to) {

	private static final Pattern SINGLE = Pattern.compile("bytes=[ \\t]*(\\d{0,18})-(\\d{0,18})",
			Pattern.CASE_INSENSITIVE);

	/** Null unless the lines ask for exactly one well-formed range. */
	static @Nullable ByteRange of(List<String> lines, int length) {
		Matcher range = SINGLE.matcher(String.join(",", lines));
		if (!range.matches() || (range.group(1).isEmpty() && range.group(2).isEmpty())) {
			return null;
		}
		if (range.group(1).isEmpty()) {
			return new ByteRange((int) Math.max(0, length - Long.parseLong(range.group(2))), length);
		}
		long first = Long.parseLong(range.group(1));
		long last = range.group(2).isEmpty() ? Long.MAX_VALUE - 1 : Long.parseLong(range.group(2));
		return (last < first) ? null : new ByteRange((int) Math.min(first, length), (int) Math.min(last + 1, length));
	}

	boolean isSatisfiable() {
		return this.from < this.to;
	}

	String contentRange(int length) {
		return "bytes " + (isSatisfiable() ? this.from + "-" + (this.to - 1) : "*") + "/" + length;
	}

}
