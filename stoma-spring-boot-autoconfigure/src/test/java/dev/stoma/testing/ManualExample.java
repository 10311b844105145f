package dev.stoma.testing;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;

/**
 * The YAML example that a page of the manual leaves to one test class.
 */
public final class ManualExample {

	private ManualExample() {
	}

	public static String text(String page, Class<?> test) throws IOException {
		return Files.readString(Path.of("../docs", page))
			.split("example: " + test.getSimpleName() + " -->\\s*```yaml")[1].split("```")[0];
	}

	public static PropertySource<?> properties(String name, String yaml) throws IOException {
		return new YamlPropertySourceLoader().load(name, new ByteArrayResource(yaml.getBytes(StandardCharsets.UTF_8)))
			.get(0);
	}

}
