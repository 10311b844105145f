package dev.stoma.sample.convert;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.internal.config.UnreadableFiles;
import dev.stoma.internal.fault.ConfigurationException;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.Resource;

/**
 * One document of a configuration file.
 *
 * @param gateway its properties under Spring Cloud Gateway's prefixes
 * @param others all the others
 * @param mixesPrefixes whether it has routes or default filters under both prefixes
 */
record SourceDocument(Setting gateway, Setting others, boolean mixesPrefixes) {

	private static final Pattern GATEWAY = Pattern
		.compile("(?is)spring\\.cloud\\.gateway\\.(server\\.webflux\\.)?(.+)");

	private static final String ON_PROFILE = "spring.config.activate.on-profile";

	/**
	 * Reads a file.
	 * @param profile the profile that the file's name gives it
	 * @throws ConfigurationException if it is not valid YAML
	 */
	static List<SourceDocument> read(Path file, @Nullable String profile) throws IOException {
		String text = TextFiles.read(file);
		boolean properties = TextFiles.isProperties(file, text);
		// Boot reads properties as Latin-1, so the rest goes in as escapes.
		String encoded = properties ? text.chars()
			.mapToObj((c) -> (c < 128) ? String.valueOf((char) c) : "\\u%04x".formatted(c))
			.collect(Collectors.joining()) : text;
		Resource resource = new ByteArrayResource(encoded.getBytes(StandardCharsets.UTF_8)) {
			@Override
			public String getFilename() {
				return file.getFileName() + (properties ? ".properties" : ".yml");
			}
		};
		try {
			return (properties ? new PropertiesPropertySourceLoader() : new YamlPropertySourceLoader())
				.load(file.toString(), resource)
				.stream()
				.map((source) -> of(source, profile))
				.toList();
		}
		catch (RuntimeException ex) {
			throw UnreadableFiles.report(ex, file.toString());
		}
	}

	private static SourceDocument of(PropertySource<?> source, @Nullable String profile) {
		Setting old = new Setting();
		Setting current = new Setting();
		Setting others = new Setting();
		for (String name : ((EnumerablePropertySource<?>) source).getPropertyNames()) {
			Object value = Objects.requireNonNullElse(source.getProperty(name), "");
			Matcher gateway = GATEWAY.matcher(name);
			if (gateway.matches()) {
				((gateway.group(1) != null) ? current : old).put(gateway.group(2), value);
			}
			else if (!name.matches("spring\\.cloud\\.gateway(\\.server)?")) {
				// Before Boot 2.4, spring.profiles said when a document applies.
				others.put(name.replaceFirst("^spring\\.profiles(?=$|\\[)", ON_PROFILE), value);
			}
		}
		if (profile != null) {
			List<String> own = others.at(ON_PROFILE).texts();
			Setting activation = new Setting();
			activation.put(ON_PROFILE, own.isEmpty() ? profile : profile + " & (" + String.join(" | ", own) + ")");
			others.overlay(activation);
		}
		boolean mixed = Stream.of("routes", "default-filters")
			.anyMatch((list) -> old.at(list).exists() && current.at(list).exists());
		return new SourceDocument(old.overlay(current), others, mixed);
	}

	/** When the document applies; empty if always. */
	String activation() {
		return String.join(", ", this.others.at("spring.config.activate").leaves());
	}

}
