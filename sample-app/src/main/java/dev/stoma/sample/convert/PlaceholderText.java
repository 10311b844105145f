package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.List;

import org.springframework.util.PropertyPlaceholderHelper;

/** Works on text around its <code>${...}</code> placeholders. */
final class PlaceholderText {

	private static final PropertyPlaceholderHelper HELPER = new PropertyPlaceholderHelper("${", "}", ":", null, true);

	private PlaceholderText() {
	}

	static boolean isIn(String text) {
		return text.contains("${");
	}

	/**
	 * The text at the same length, with an {@code x} for each character of a placeholder.
	 */
	static String mask(String text) {
		char[] masked = text.toCharArray();
		int depth = 0;
		for (int i = 0; i < masked.length; i++) {
			boolean opens = masked[i] == '{' && (depth > 0 || (i > 0 && text.charAt(i - 1) == '$'));
			if (depth > 0 || opens || text.startsWith("${", i)) {
				depth += opens ? 1 : (masked[i] == '}') ? -1 : 0;
				masked[i] = 'x';
			}
		}
		return new String(masked);
	}

	/** Whether the whole text is one placeholder. */
	static boolean isOne(String text) {
		String marked = text.replace("}", "}#");
		return text.startsWith("${") && mask(marked).indexOf('#') == marked.length() - 1;
	}

	/** The parts between commas, trimmed, without empty ones. */
	static List<String> split(String text) {
		List<String> parts = new ArrayList<>();
		int start = 0;
		for (String masked : mask(text).split(",", -1)) {
			parts.add(text.substring(start, start + masked.length()).strip());
			start += masked.length() + 1;
		}
		parts.removeIf(String::isEmpty);
		return parts;
	}

	/** Fills in what the properties and the defaults give, and leaves the rest. */
	static String resolve(String text, Setting properties) {
		return HELPER.replacePlaceholders(text, (name) -> properties.at(name).text());
	}

}
