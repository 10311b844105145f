package dev.stoma.docs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

import dev.stoma.testing.DocsExample;
import dev.stoma.testing.Markdown;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import static org.assertj.core.api.Assertions.assertThat;

class LinksTests {

	@Test
	void everyRelativeLinkLeadsSomewhere() throws IOException {
		List<Path> pages = new ArrayList<>(DocsExample.pages());
		pages.add(DocsExample.PROJECT.resolve("CHANGELOG.md"));
		pages.add(DocsExample.PROJECT.resolve("benchmarks/README.md"));
		List<String> broken = new ArrayList<>();
		for (Path page : pages) {
			broken(page).forEach((link) -> broken.add(DocsExample.PROJECT.relativize(page) + ": " + link));
		}
		assertThat(broken).as("links that lead nowhere").isEmpty();
	}

	@Test
	void findsMissingFilesAndAnchors(@TempDir Path folder) throws IOException {
		Path page = Files.writeString(folder.resolve("a.md"), """
				# The `x`, y
				## Again
				## Again
				[1](#the-x-y) [2](a.md#again-1) [3](https://example.com) `[4](code.md)`
				[5](b.md) ![6](b.png) <img src="c.png"> [7](#comment)
				```sh
				# comment
				```
				""");
		assertThat(broken(page)).containsExactly("b.md", "b.png", "c.png", "#comment");
	}

	private static List<String> broken(Path page) throws IOException {
		List<String> broken = new ArrayList<>();
		for (String link : Markdown.relativeLinks(DocsExample.read(page))) {
			String[] parts = link.split("#", 2);
			Path file = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
			if (!Files.exists(file) || (parts.length > 1 && !hasAnchor(file, parts[1]))) {
				broken.add(link);
			}
		}
		return broken;
	}

	private static boolean hasAnchor(Path file, String anchor) throws IOException {
		return Markdown.headings(DocsExample.read(file))
			.stream()
			.anyMatch((heading) -> heading.anchor().equals(anchor));
	}

}
