package dev.stoma.testing;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** Reads headings and links as GitHub does. */
public final class Markdown {

	private static final Pattern FENCED = Pattern.compile("(?ms)^ *```.*?^ *```");

	private static final Pattern HEADING = Pattern.compile("(?m)^(#{1,6}) +(.+)$");

	private static final Pattern LINK = Pattern
		.compile("(?m)(?:]\\(|^\\[[^]]+]: +|\\b(?:src|srcset|href)=\")([^)\\s\"]+)");

	private Markdown() {
	}

	/** The text with its code blocks blanked, so that positions stay as they are. */
	public static String prose(String text) {
		return FENCED.matcher(text).replaceAll((block) -> block.group().replaceAll("[^\n]", " "));
	}

	public static List<Heading> headings(String text) {
		Map<String, Integer> seen = new HashMap<>();
		return HEADING.matcher(prose(text)).results().map((heading) -> {
			String title = heading.group(2).replaceAll("]\\([^)]*\\)|[\\[`]", "").strip();
			String anchor = title.toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\p{N} _-]", "").replace(' ', '-');
			int repeats = seen.merge(anchor, 1, Integer::sum) - 1;
			return new Heading(heading.start(), heading.group(1).length(), title,
					(repeats > 0) ? anchor + "-" + repeats : anchor);
		}).toList();
	}

	/** The targets of links and images, except absolute URLs. */
	public static List<String> relativeLinks(String text) {
		return LINK.matcher(prose(text).replaceAll("`[^`\n]*`", ""))
			.results()
			.map((link) -> link.group(1))
			.filter((target) -> !target.matches("[a-z]+:.*"))
			.toList();
	}

	public record Heading(int position, int level, String title, String anchor) {
	}

}
