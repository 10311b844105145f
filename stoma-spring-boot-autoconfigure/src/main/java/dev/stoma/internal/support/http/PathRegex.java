package dev.stoma.internal.support.http;

import java.util.Optional;
import java.util.function.UnaryOperator;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;

import org.springframework.util.Assert;

/**
 * A {@code rewrite-path} rule. RE2 matches in linear time, whatever path a client sends.
 */
public final class PathRegex {

	private static final java.util.regex.Pattern GROUP = java.util.regex.Pattern
		.compile("\\\\.|\\$(\\d)|\\$\\{(\\w+)}|\\$");

	private static final java.util.regex.Pattern LOOKS_LIKE_VARIABLE = java.util.regex.Pattern
		.compile("#\\{[^}]*}|(?<![$\\\\])\\{\\*?\\w+}|\\\\\\d");

	private PathRegex() {
	}

	/**
	 * A function that replaces the first match.
	 * @throws IllegalArgumentException if the regex is malformed or lacks a group that
	 * the replacement names
	 */
	public static UnaryOperator<String> compile(String regex, String replacement) {
		return compile(regex, replacement, false);
	}

	/** The same, for every match if {@code all} is set. */
	public static UnaryOperator<String> compile(String regex, String replacement, boolean all) {
		Pattern pattern;
		try {
			pattern = Pattern.compile(regex);
		}
		catch (PatternSyntaxException ex) {
			throw new IllegalArgumentException(
					"'" + regex + "' is not an RE2 regular expression: " + ex.getDescription());
		}
		// In YAML, ${name} would be read as a placeholder, so it is written $\{name}.
		String template = replacement.replace("$\\{", "${");
		GROUP.matcher(template).results().filter((use) -> use.group().startsWith("$")).forEach((use) -> {
			boolean known = (use.group(1) != null) ? Integer.parseInt(use.group(1)) <= pattern.groupCount()
					: use.group(2) != null && pattern.namedGroups().containsKey(use.group(2));
			Assert.isTrue(known, () -> "The replacement uses " + use.group() + ", but the regex has no such group");
		});
		return (text) -> all ? pattern.matcher(text).replaceAll(template)
				: pattern.matcher(text).replaceFirst(template);
	}

	/** Finds what reads like a variable in a replacement, and would be sent as it is. */
	public static Optional<String> findMistakenVariable(String replacement) {
		return LOOKS_LIKE_VARIABLE.matcher(replacement)
			.results()
			.findFirst()
			.map((mistake) -> "'" + mistake.group()
					+ "' is sent as plain text: a replacement knows only the groups of its regex. Capture that part in the regex, and write $1");
	}

}
