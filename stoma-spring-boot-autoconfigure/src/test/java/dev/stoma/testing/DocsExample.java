package dev.stoma.testing;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;

/**
 * A YAML block of the manual.
 *
 * @param place the page and line
 * @param yaml the block
 * @param test the test class that runs it, if the page names one
 */
public record DocsExample(String place, String yaml, String test) {

	public static final Path PROJECT = Path.of("..").toAbsolutePath().normalize();

	private static final Pattern BLOCK = Pattern
		.compile("(?ms)^(?: *<!-- example: (\\w+) -->\\s*?)?^ *```ya?ml\\R(.*?)^ *```");

	/** The README, and the pages in all folders of the manual. */
	public static List<Path> pages() throws IOException {
		try (Stream<Path> docs = Files.walk(PROJECT.resolve("docs"))) {
			return Stream.concat(Stream.of(PROJECT.resolve("README.md")), docs.sorted())
				.filter((file) -> file.toString().endsWith(".md") && Files.exists(file))
				.toList();
		}
	}

	/** The text of the page with this file name, whichever folder it is in. */
	public static String page(String name) throws IOException {
		return read(pages().stream()
			.filter((page) -> page.endsWith(name))
			.findFirst()
			.orElseThrow(() -> new AssertionError("The manual has no " + name)));
	}

	public static String read(Path page) throws IOException {
		return Files.readString(page).replace("\r\n", "\n");
	}

	public static List<DocsExample> all() throws IOException {
		List<DocsExample> examples = new ArrayList<>();
		for (Path page : pages()) {
			String text = Files.readString(page);
			BLOCK.matcher(text)
				.results()
				.forEach((block) -> examples.add(new DocsExample(
						PROJECT.relativize(page) + ":" + text.substring(0, block.start(2)).lines().count(),
						block.group(2), block.group(1))));
		}
		return examples;
	}

	/** The first block that the manual leaves to this test class. */
	public static String of(Class<?> test) throws IOException {
		return all().stream()
			.filter((example) -> test.getSimpleName().equals(example.test()))
			.findFirst()
			.orElseThrow(() -> new AssertionError("No example names " + test.getSimpleName()))
			.yaml();
	}

	public static PropertySource<?> properties(String name, String yaml) throws IOException {
		return new YamlPropertySourceLoader().load(name, new ByteArrayResource(yaml.getBytes(StandardCharsets.UTF_8)))
			.get(0);
	}

	@Override
	public String toString() {
		return this.place;
	}

}
