package dev.stoma.internal.config;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;

import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;

/**
 * Reads YAML that is not in a file.
 */
public final class YamlText {

	private YamlText() {
	}

	/**
	 * The configuration in some YAML texts.
	 * @param texts later ones override earlier ones
	 * @param properties override them all, and fill in placeholders
	 */
	public static GatewayConfig read(List<String> texts, Map<String, Object> properties) {
		List<PropertySource<?>> sources = new ArrayList<>();
		for (int i = 0; i < texts.size(); i++) {
			String name = (i == 0) ? "test.yml" : "test-" + (i + 1) + ".yml";
			try {
				sources.addAll(new YamlPropertySourceLoader().load(name,
						new ByteArrayResource(texts.get(i).getBytes(StandardCharsets.UTF_8), name)));
			}
			catch (RuntimeException ex) {
				throw UnreadableFiles.report(ex, List.of());
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}
		sources.add(new MapPropertySource("the test", properties));
		Collections.reverse(sources);
		return new GatewayConfig(sources);
	}

}
