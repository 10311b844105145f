package dev.stoma.internal.config;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;

import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.Profiles;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.util.StringUtils;

/**
 * YAML that the application's environment does not hold.
 *
 * @param name what a fault calls it
 * @param text the YAML
 */
public record YamlText(String name, String text) {

	/**
	 * The property sources of some texts, the highest precedence first.
	 * @param texts later ones override earlier ones
	 * @param properties override them all, and fill in placeholders. If they name active
	 * profiles, the documents of other profiles are left out
	 */
	public static List<PropertySource<?>> read(List<YamlText> texts, Map<String, Object> properties) {
		List<PropertySource<?>> sources = new ArrayList<>();
		for (int i = 0; i < texts.size(); i++) {
			sources.addAll(texts.get(i).documents(i));
		}
		Object active = properties.get("spring.profiles.active");
		if (active != null) {
			List<String> profiles = List.of(StringUtils.tokenizeToStringArray(active.toString(), ", "));
			sources.removeIf((document) -> !isActive(document, profiles));
		}
		sources.add(new MapPropertySource("the test", properties));
		Collections.reverse(sources);
		return sources;
	}

	private List<PropertySource<?>> documents(int index) {
		// Two files may have one name, and a file is known by its description.
		String description = "text " + index + " [" + this.name + "]";
		try {
			return new YamlPropertySourceLoader().load(description + ".yml",
					new ByteArrayResource(this.text.getBytes(StandardCharsets.UTF_8)) {

						@Override
						public String getDescription() {
							return description;
						}

					});
		}
		catch (RuntimeException ex) {
			throw UnreadableFiles.report(ex, this.name);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private static boolean isActive(PropertySource<?> document, List<String> profiles) {
		String[] wanted = new Binder(ConfigurationPropertySources.from(List.of(document)))
			.bind("spring.config.activate.on-profile", String[].class)
			.orElseGet(() -> new String[0]);
		return wanted.length == 0 || Profiles.of(wanted).matches(profiles::contains);
	}

	/** Leaves out the text, which may hold secrets. */
	@Override
	public String toString() {
		return this.name;
	}

}
