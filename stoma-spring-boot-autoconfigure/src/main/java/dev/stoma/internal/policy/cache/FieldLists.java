package dev.stoma.internal.policy.cache;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The comma-separated lists of RFC 9110, 5.6.1. */
final class FieldLists {

	private FieldLists() {
	}

	/**
	 * The members, trimmed, without empty ones. A comma inside quotes is no separator,
	 * unless the quote is never closed.
	 */
	static List<String> members(String line) {
		List<String> members = new ArrayList<>();
		boolean quotesClose = true;
		int start = 0;
		int next = 0;
		while (next <= line.length()) {
			char c = (next < line.length()) ? line.charAt(next) : ',';
			if (c == '"' && quotesClose) {
				int close = closingQuote(line, next);
				quotesClose = close >= 0;
				next = Math.max(next, close);
			}
			else if (c == ',') {
				String member = line.substring(start, next).trim();
				if (!member.isEmpty()) {
					members.add(member);
				}
				start = next + 1;
			}
			next++;
		}
		return members;
	}

	/**
	 * The members of a header that has no quoted strings, in the case in which they were
	 * sent.
	 */
	static List<String> plain(List<String> lines) {
		return lines.stream()
			.flatMap((line) -> Arrays.stream(line.split(",")))
			.map(String::trim)
			.filter((member) -> !member.isEmpty())
			.distinct()
			.toList();
	}

	private static int closingQuote(String line, int opening) {
		int next = opening + 1;
		while (next < line.length() && line.charAt(next) != '"') {
			next += (line.charAt(next) == '\\') ? 2 : 1;
		}
		return (next < line.length()) ? next : -1;
	}

}
