package dev.stoma.internal.exchange;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** Reads the {@code Forwarded} header (RFC 7239, section 4). */
final class ForwardedElements {

	private static final Pattern QUOTED_PAIR = Pattern.compile("\\\\(.)");

	private ForwardedElements() {
	}

	/** The parameters of each element by lower-case name, the client's end first. */
	static List<Map<String, String>> parse(List<String> lines) {
		return lines.stream()
			.flatMap((line) -> split(line, ',').stream())
			.filter((element) -> !element.isBlank())
			.map(ForwardedElements::parameters)
			.toList();
	}

	private static Map<String, String> parameters(String element) {
		Map<String, String> parameters = new HashMap<>();
		for (String pair : split(element, ';')) {
			int equals = pair.indexOf('=');
			if (equals > 0) {
				parameters.putIfAbsent(pair.substring(0, equals).trim().toLowerCase(Locale.ROOT),
						unquote(pair.substring(equals + 1).trim()));
			}
		}
		return parameters;
	}

	/**
	 * Splits outside quotes. It reads from the right, so that a quote which a client left
	 * open cannot swallow the element that a proxy appended.
	 */
	private static List<String> split(String text, char separator) {
		List<String> parts = new ArrayList<>();
		boolean quoted = false;
		int end = text.length();
		for (int i = end - 1; i >= 0; i--) {
			char c = text.charAt(i);
			if (c == '"') {
				// Within quotes, every quote but the opening one has a backslash before
				// it.
				quoted = !quoted || (i > 0 && text.charAt(i - 1) == '\\');
			}
			else if (c == separator && !quoted) {
				parts.add(text.substring(i + 1, end));
				end = i;
			}
		}
		parts.add(text.substring(0, end));
		Collections.reverse(parts);
		return parts;
	}

	private static String unquote(String value) {
		boolean quoted = value.length() > 1 && value.startsWith("\"") && value.endsWith("\"");
		return quoted ? QUOTED_PAIR.matcher(value.substring(1, value.length() - 1)).replaceAll("$1") : value;
	}

}
