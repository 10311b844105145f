package dev.stoma.sample.convert;

import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Writes maps, lists and scalars as YAML, with comments. */
final class YamlWriter {

	/** Takes back what an earlier document set. */
	static final Object NULL = new Object();

	/** Text that YAML reads as it is written, also within brackets. */
	private static final Pattern PLAIN = Pattern
		.compile("(?!(?i:true|false|yes|no|on|off|y|n|null)$)(?:[A-Za-z_/][\\w./*-]*|\\d+(?:ms|[smhd]|[KMG]?B|xx))");

	private static final Pattern PLAIN_URL = Pattern.compile("[a-z]+://[\\w./-]+(:\\d+[\\w./-]*)?");

	private static final int WIDTH = 110;

	private final StringBuilder out = new StringBuilder();

	private YamlWriter() {
	}

	static String write(Object document) {
		YamlWriter writer = new YamlWriter();
		writer.block((Map<?, ?>) document, "", "");
		return writer.out.toString();
	}

	private void block(Map<?, ?> map, String first, String indent) {
		String start = first;
		for (Map.Entry<?, ?> entry : map.entrySet()) {
			Object value = entry.getValue();
			if (value instanceof Commented commented) {
				commented.comments().forEach((comment) -> comment(comment, indent));
				value = commented.value();
			}
			this.out.append(start).append(scalar(entry.getKey(), true)).append(':');
			value(value, indent + "  ");
			start = indent;
		}
	}

	private void value(Object value, String indent) {
		if (value instanceof Map<?, ?> map && !map.isEmpty()) {
			this.out.append('\n');
			block(map, indent, indent);
		}
		else if (value instanceof List<?> list
				&& list.stream().anyMatch((item) -> item instanceof Map || item instanceof List)) {
			this.out.append('\n');
			for (Object item : list) {
				if (item instanceof Map<?, ?> map && !map.isEmpty()) {
					block(map, indent + "- ", indent + "  ");
				}
				else {
					this.out.append(indent).append('-');
					value(item, indent + "  ");
				}
			}
		}
		else {
			this.out.append(' ')
				.append((value instanceof List<?> list)
						? list.stream().map((item) -> scalar(item, true)).collect(Collectors.joining(", ", "[", "]"))
						: scalar(value, false))
				.append('\n');
		}
	}

	private void comment(String text, String indent) {
		StringBuilder line = new StringBuilder(indent + "#");
		for (String word : text.split("[\\s\\p{Cc}\\p{Zl}\\p{Zp}]+", -1)) {
			if (line.length() + word.length() >= WIDTH) {
				this.out.append(line).append('\n');
				line = new StringBuilder(indent + "#  ");
			}
			line.append(' ').append(word);
		}
		this.out.append(line).append('\n');
	}

	private static String scalar(Object value, boolean inFlow) {
		if (value == NULL || value instanceof Number || value instanceof Boolean || value instanceof Map) {
			return (value == NULL) ? "null" : value.toString();
		}
		String text = value.toString();
		if (PLAIN.matcher(text).matches() || (!inFlow && PLAIN_URL.matcher(text).matches())) {
			return text;
		}
		if (text.chars().allMatch(YamlWriter::isPrintable) && !text.contains("'")) {
			return "'" + text + "'";
		}
		return text.chars()
			.mapToObj((c) -> (c == '"' || c == '\\') ? "\\" + (char) c
					: isPrintable(c) ? String.valueOf((char) c) : "\\u%04x".formatted(c))
			.collect(Collectors.joining("", "\"", "\""));
	}

	private static boolean isPrintable(int c) {
		return (c >= ' ' && c < 127) || Character.isLetter(c);
	}

	/** A value with comments above its key. */
	record Commented(List<String> comments, Object value) {
	}

}
