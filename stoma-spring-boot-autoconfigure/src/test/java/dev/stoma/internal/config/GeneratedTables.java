package dev.stoma.internal.config;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

import dev.stoma.testing.DocsExample;
import dev.stoma.testing.Markdown;

import org.springframework.util.Assert;

/** Fills in the tables that the manual's pages ask for with markers. */
final class GeneratedTables {

	private static final Pattern START = Pattern.compile("(?m)^<!-- (options|policies)\\b:?(.*?)-->$");

	private GeneratedTables() {
	}

	/** Each page under {@code docs}, as it should be. */
	static Map<Path, String> pages() throws IOException {
		// By name, so that moving a page to another folder changes no choice of link.
		Map<Path, String> pages = new TreeMap<>(Comparator.comparing(Path::getFileName).thenComparing(Path::toString));
		for (Path page : DocsExample.pages()) {
			if (page.startsWith(DocsExample.PROJECT.resolve("docs"))) {
				pages.put(page, DocsExample.read(page));
			}
		}
		Map<Path, String> filled = new LinkedHashMap<>();
		pages.forEach((page, text) -> filled.put(page, fill(page, text, pages)));
		return filled;
	}

	static String fill(Path page, String text, Map<Path, String> pages) {
		StringBuilder filled = new StringBuilder();
		int done = 0;
		for (MatchResult marker : START.matcher(Markdown.prose(text)).results().toList()) {
			try {
				String close = "<!-- /" + marker.group(1) + " -->";
				int end = text.indexOf(close, marker.end());
				// With a lost end marker, the prose up to the next table would be
				// overwritten.
				Assert.isTrue(end >= 0 && !START.matcher(text).region(marker.end(), end).find(),
						() -> close + " is missing");
				String table = marker.group(1).equals("options") ? OptionTable.of(marker.group(2))
						: new PolicyList(pages, page).write();
				filled.append(text, done, marker.end()).append("\n\n").append(table).append('\n');
				done = end;
			}
			catch (IllegalArgumentException ex) {
				throw new IllegalArgumentException(page.getFileName() + ", " + marker.group() + ": " + ex.getMessage(),
						ex);
			}
		}
		return filled.append(text.substring(done)).toString();
	}

}
