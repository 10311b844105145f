package dev.stoma.internal.config;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.stream.Collectors;

import dev.stoma.spi.Storable;

import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.support.PropertiesLoaderUtils;
import org.springframework.util.StringUtils;

/**
 * The policies and options that are known to be safe in a stored route. All others are
 * refused.
 */
public final class StorableOptions {

	/** Where Stoma's own are listed. */
	public static final String LIST = "dev/stoma/internal/config/storable-options.properties";

	private static final Map<String, Set<String>> BY_CLASS = load();

	private StorableOptions() {
	}

	/** Whether a stored route may declare a policy with this options type. */
	public static boolean includes(Class<?> type) {
		return BY_CLASS.containsKey(type.getName()) || type.isAnnotationPresent(Storable.class);
	}

	static boolean includes(Class<?> type, String option) {
		Set<String> listed = BY_CLASS.get(type.getName());
		return (listed != null) ? listed.contains(option) : type.isAnnotationPresent(Storable.class);
	}

	static Map<String, Set<String>> byClass() {
		return BY_CLASS;
	}

	private static Map<String, Set<String>> load() {
		try {
			Properties list = PropertiesLoaderUtils
				.loadProperties(new ClassPathResource(LIST, StorableOptions.class.getClassLoader()));
			return list.stringPropertyNames()
				.stream()
				.collect(Collectors.toUnmodifiableMap((name) -> "dev.stoma." + name,
						(name) -> Set.of(StringUtils.tokenizeToStringArray(list.getProperty(name), " "))));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

}
