package dev.stoma.internal.expression;

import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import dev.stoma.internal.support.http.IpRanges;

import org.springframework.util.Assert;

/** The functions whose arguments are quoted text, which is parsed at start-up. */
final class CompiledCall {

	/** The number of arguments of each. */
	static final Map<String, Integer> ARITY = Map.of("ipIn", 1, "after", 1, "before", 1, "between", 2, "headerMatches",
			2, "queryMatches", 2, "cookieMatches", 2);

	private CompiledCall() {
	}

	/**
	 * @throws IllegalArgumentException if an argument is malformed
	 */
	static Predicate<Variables> of(String name, List<String> arguments) {
		String first = arguments.get(0);
		return switch (name) {
			case "ipIn" -> ipIn(IpRanges.of(List.of(first.split(",", -1))));
			case "after" -> between(instant(first), Instant.MAX);
			case "before" -> between(Instant.MIN, instant(first));
			case "between" -> between(instant(first), instant(arguments.get(1)));
			default -> anyMatches(reads(name), first, regex(arguments.get(1)));
		};
	}

	/**
	 * The function whose values this one reads, such as {@code header}; or its own name.
	 */
	static String reads(String name) {
		return name.replaceFirst("Matches$", "");
	}

	private static Predicate<Variables> ipIn(IpRanges ranges) {
		return (variables) -> ranges.contains(variables.clientAddress());
	}

	private static Predicate<Variables> between(Instant start, Instant end) {
		Assert.isTrue(start.isBefore(end), "The first time of between() must be earlier than the second");
		return (variables) -> {
			Instant now = variables.now();
			return !now.isBefore(start) && now.isBefore(end);
		};
	}

	private static Instant instant(String text) {
		try {
			return ZonedDateTime.parse(text.strip()).toInstant();
		}
		catch (DateTimeParseException ex) {
			throw new IllegalArgumentException("'" + text
					+ "' is not a time with an offset. Write it as in 2030-01-31T08:00:00Z or 2030-01-31T09:00:00+01:00");
		}
	}

	private static Predicate<Variables> anyMatches(String kind, String name, Pattern regex) {
		boolean lists = kind.equals("header");
		return (variables) -> variables.values(kind, name)
			.stream()
			.anyMatch((value) -> lists ? members(value).stream().anyMatch(regex::matches) : regex.matches(value));
	}

	/**
	 * A header's line, parted at the commas that are outside quotes (RFC 9110, section
	 * 5.6.1).
	 */
	private static List<String> members(String line) {
		List<String> members = new ArrayList<>();
		boolean quoted = false;
		int start = 0;
		for (int i = 0; i < line.length(); i++) {
			char c = line.charAt(i);
			quoted ^= c == '"' && (i == 0 || line.charAt(i - 1) != '\\');
			if (c == ',' && !quoted) {
				members.add(line.substring(start, i).strip());
				start = i + 1;
			}
		}
		members.add(line.substring(start).strip());
		members.removeIf(String::isEmpty);
		return members;
	}

	private static Pattern regex(String text) {
		try {
			return Pattern.compile(text);
		}
		catch (PatternSyntaxException ex) {
			throw new IllegalArgumentException(
					"'" + text + "' is not an RE2 regular expression: " + ex.getDescription());
		}
	}

}
