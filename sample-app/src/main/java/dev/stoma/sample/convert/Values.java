package dev.stoma.sample.convert;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Writes values as Stoma reads them. */
final class Values {

	private static final Pattern VARIABLE = Pattern.compile("\\{([^{}]*)}");

	/**
	 * An intersection or a union of character classes, which RE2 would read as plain
	 * characters.
	 */
	private static final Pattern NESTED_CLASS = Pattern.compile("\\[[^\\]]*(&&|\\[)");

	private Values() {
	}

	/** A number if the text is one. */
	static Object number(String text) {
		return text.matches("0|[1-9]\\d{0,8}") ? (Object) Integer.valueOf(text) : text;
	}

	/** Boot takes a bare number for milliseconds. */
	static String duration(String text, Setting properties) {
		return PlaceholderText.resolve(text, properties).matches("\\d+") ? text + "ms" : text;
	}

	/** Text for a condition. */
	static String quoted(String text) {
		return "'" + text.replace("'", "''") + "'";
	}

	/**
	 * One value, or a list. Placeholders go in comma-separated text, since each may hold
	 * several.
	 */
	static Object oneOrMore(List<String> values) {
		return (values.size() == 1 || values.stream().anyMatch(PlaceholderText::isIn)) ? String.join(",", values)
				: values;
	}

	/** Turns the <code>{name}</code> parts of a value into those of a template. */
	static String template(String text, Set<String> variables) {
		StringBuilder template = new StringBuilder();
		int done = 0;
		for (Matcher variable = VARIABLE.matcher(PlaceholderText.mask(text)); variable.find(); done = variable.end()) {
			NoEquivalentException.unless(variables.contains(variable.group(1)),
					"Its value has braces that name no variable of the path or the host");
			template.append(text, done, variable.start()).append("#{param('").append(variable.group(1)).append("')}");
		}
		return template.append(text, done, text.length()).toString();
	}

	/** Whether RE2 reads a Java regular expression as Java does. */
	static boolean isRe2(String regex) {
		String masked = PlaceholderText.mask(regex);
		try {
			com.google.re2j.Pattern.compile(masked);
			return !NESTED_CLASS.matcher(masked.replaceAll("\\\\.", "e")).find();
		}
		catch (com.google.re2j.PatternSyntaxException ex) {
			return false;
		}
	}

	/**
	 * RE2 reads some text that Java refuses, such as what is left of {@code \d{1,3}}
	 * after a cut at its comma.
	 */
	static void requireJavaRegex(String regex) {
		try {
			Pattern.compile(PlaceholderText.mask(regex));
		}
		catch (java.util.regex.PatternSyntaxException ex) {
			throw new NoEquivalentException(
					"Its regular expression is not valid. In the short form a comma ends it, so give it under 'args'");
		}
	}

	/** The options of a replacement. */
	static Map<String, Object> replacement(String regex, String replacement) {
		requireJavaRegex(regex);
		NoEquivalentException.unless(isRe2(regex),
				"Its regular expression is not RE2, which has no look-around, back-references or nested classes");
		String text = replacement.replace("$\\", "$");
		for (String group : com.google.re2j.Pattern.compile(PlaceholderText.mask(regex)).namedGroups().keySet()) {
			text = text.replace("${" + group + "}", "$\\{" + group + "}");
		}
		return map("regex", regex, "replacement", text);
	}

	/** A map that keeps its order, and can be changed. */
	static Map<String, Object> map(Object... keysAndValues) {
		Map<String, Object> map = new LinkedHashMap<>();
		for (int i = 0; i < keysAndValues.length; i += 2) {
			map.put(keysAndValues[i].toString(), keysAndValues[i + 1]);
		}
		return map;
	}

}
