package dev.stoma.internal.reload;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import dev.stoma.internal.config.GatewayConfig;
import dev.stoma.internal.hooks.SpringInternals;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.ConfigTreePropertySource;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.core.env.AbstractEnvironment;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.PropertySource;

/**
 * The application's property sources as its configuration files stood at one time. The
 * application's own {@code Environment} is never changed.
 */
public final class ConfigFiles {

	private final ConfigurableEnvironment environment;

	private final GatewayConfig config;

	private final Map<Path, List<String>> keys = new LinkedHashMap<>();

	private final Map<Path, FileState> states = new HashMap<>();

	public ConfigFiles(ConfigurableEnvironment environment) {
		this.environment = environment;
		this.config = new GatewayConfig(environment.getPropertySources());
		for (PropertySource<?> source : environment.getPropertySources()) {
			Path file = isFromFile(source) ? file(source) : null;
			if (file != null) {
				// Boot lists a file's YAML documents last first.
				this.keys.computeIfAbsent(file, (key) -> new ArrayList<>())
					.addAll(0, List.of(((EnumerablePropertySource<?>) source).getPropertyNames()));
				this.states.computeIfAbsent(file, FileState::of);
			}
		}
	}

	public GatewayConfig config() {
		return this.config;
	}

	/** The keys of each file, in the order in which they are written. */
	Map<Path, List<String>> keys() {
		return this.keys;
	}

	Map<Path, FileState> states() {
		return this.states;
	}

	/**
	 * Finds and reads the files again, as Boot did at start-up, for the same profiles.
	 */
	ConfigFiles reread(ClassLoader classLoader) {
		ConfigurableEnvironment fresh = new EmptyEnvironment();
		fresh.setActiveProfiles(this.environment.getActiveProfiles());
		fresh.setDefaultProfiles(this.environment.getDefaultProfiles());
		MutablePropertySources sources = fresh.getPropertySources();
		List<PropertySource<?>> belowFiles = new ArrayList<>();
		boolean below = false;
		for (PropertySource<?> source : this.environment.getPropertySources()) {
			below |= isFromFile(source);
			if (!isFromFile(source) && !ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)) {
				sources.addLast(source);
				if (below) {
					belowFiles.add(source);
				}
			}
		}
		Thread thread = Thread.currentThread();
		ClassLoader before = thread.getContextClassLoader();
		thread.setContextClassLoader(classLoader);
		try {
			ConfigDataEnvironmentPostProcessor.applyTo(fresh);
		}
		finally {
			thread.setContextClassLoader(before);
		}
		// Boot has put what it loaded last. What it did not load goes back below that.
		belowFiles.stream().filter((source) -> sources.get(source.getName()) == source).forEach(sources::addLast);
		ConfigurationPropertySources.attach(fresh);
		return new ConfigFiles(fresh);
	}

	private static boolean isFromFile(PropertySource<?> source) {
		return source instanceof ConfigTreePropertySource || SpringInternals.isConfigFile(source);
	}

	private static @Nullable Path file(PropertySource<?> source) {
		if (source instanceof ConfigTreePropertySource tree) {
			return tree.getSource();
		}
		String[] names = ((EnumerablePropertySource<?>) source).getPropertyNames();
		try {
			return (names.length > 0 && OriginLookup.getOrigin(source, names[0]) instanceof TextResourceOrigin origin
					&& origin.getResource() != null) ? origin.getResource().getFile().toPath().toAbsolutePath() : null;
		}
		catch (IOException ex) {
			// It is in a jar, where it cannot change.
			return null;
		}
	}

	/** Not anonymous, or each reload would keep a reference to the one before it. */
	private static final class EmptyEnvironment extends AbstractEnvironment {

	}

}
