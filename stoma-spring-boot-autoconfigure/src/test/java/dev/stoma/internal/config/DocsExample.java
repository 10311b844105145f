package dev.stoma.internal.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A YAML block of the manual.
 *
 * @param place the page and line
 * @param yaml the block
 * @param test the test class that runs it, if the page names one
 */
record DocsExample(String place, String yaml, String test) {

	static final Path PROJECT = Path.of("..").toAbsolutePath().normalize();

	private static final Pattern BLOCK = Pattern
		.compile("(?ms)^(?: *<!-- example: (\\w+) -->\\s*?)?^ *```ya?ml\\R(.*?)^ *```");

	static List<DocsExample> all() throws IOException {
		List<DocsExample> examples = new ArrayList<>();
		try (Stream<Path> docs = Files.walk(PROJECT.resolve("docs"))) {
			for (Path page : Stream.concat(Stream.of(PROJECT.resolve("README.md")), docs.sorted())
				.filter((file) -> file.toString().endsWith(".md") && Files.exists(file))
				.toList()) {
				String text = Files.readString(page);
				BLOCK.matcher(text)
					.results()
					.forEach((block) -> examples.add(new DocsExample(
							PROJECT.relativize(page) + ":" + text.substring(0, block.start(2)).lines().count(),
							block.group(2), block.group(1))));
			}
		}
		return examples;
	}

	@Override
	public String toString() {
		return this.place;
	}

}
