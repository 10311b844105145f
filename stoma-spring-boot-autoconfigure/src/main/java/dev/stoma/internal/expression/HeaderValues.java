package dev.stoma.internal.expression;

import java.util.Collections;
import java.util.Set;
import java.util.function.Function;

import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

/** Turns the value of a template into the text of a header. */
public final class HeaderValues {

	private HeaderValues() {
	}

	/** Drops control characters and percent-encodes non-ASCII. */
	public static String text(@Nullable Object value) {
		return HeaderText.ascii(TemplateNode.asText(value));
	}

	/**
	 * The encoding for one header of a request: lossless if it says who is calling.
	 * @param names the names that its template reads
	 */
	public static Function<@Nullable Object, String> encoderFor(String header, Set<String> names) {
		boolean namesCaller = !CallerHeaders.isStandard(header)
				&& !Collections.disjoint(names, CallerHeaders.CALLER_NAMES);
		return namesCaller ? (value) -> CallerHeaders.encode(value, TemplateNode::asText) : HeaderValues::text;
	}

}
