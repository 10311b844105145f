package dev.stoma.internal.reload;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import dev.stoma.Gateway;
import dev.stoma.internal.config.GatewayConfig;
import dev.stoma.internal.config.SourceReader;
import dev.stoma.internal.hooks.ConfigDataImports;
import dev.stoma.internal.hooks.SpringCloudInternals;
import dev.stoma.internal.hooks.SpringInternals;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.ConfigTreePropertySource;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.context.ApplicationContext;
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

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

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

	/** The values of the keys that start with a word, with placeholders filled in. */
	Map<String, String> properties(String prefix) {
		Map<String, String> values = new HashMap<>();
		PlaceholdersResolver placeholders = new PropertySourcesPlaceholdersResolver(this.environment);
		for (EnumerablePropertySource<?> source : SourceReader.enumerable(this.environment.getPropertySources())) {
			for (String name : source.getPropertyNames()) {
				if (name.regionMatches(true, 0, prefix, 0, prefix.length())) {
					values.putIfAbsent(name,
							String.valueOf(placeholders.resolvePlaceholders(source.getProperty(name))));
				}
			}
		}
		return values;
	}

	/** Whether some key of the {@code stoma} section comes from a Config Server. */
	boolean hasRemoteSection() {
		return SourceReader.enumerable(this.environment.getPropertySources())
			.stream()
			.filter(SpringCloudInternals::isFromConfigServer)
			.flatMap((source) -> Arrays.stream(source.getPropertyNames()))
			.anyMatch(TruncationCheck::isStomaKey);
	}

	/**
	 * Finds and reads the files and their imports again, as Boot did at start-up, for the
	 * same profiles. All other sources are the application's own, as they now stand.
	 */
	ConfigFiles reread(ApplicationContext context) {
		ConfigurableEnvironment fresh = new EmptyEnvironment();
		fresh.setActiveProfiles(this.environment.getActiveProfiles());
		fresh.setDefaultProfiles(this.environment.getDefaultProfiles());
		MutablePropertySources sources = fresh.getPropertySources();
		List<PropertySource<?>> belowFiles = new ArrayList<>();
		boolean below = false;
		for (PropertySource<?> source : ((ConfigurableEnvironment) context.getEnvironment()).getPropertySources()) {
			boolean loaded = isFromFile(source) || SpringCloudInternals.isFromConfigServer(source);
			below |= loaded;
			if (!loaded && !ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)) {
				sources.addLast(source);
				if (below) {
					belowFiles.add(source);
				}
			}
		}
		ConfigDataImports.load(fresh, context);
		// Boot has put what it loaded last. What it did not load goes back below that.
		belowFiles.stream().filter((source) -> sources.get(source.getName()) == source).forEach(sources::addLast);
		if (this.environment.getPropertySources().contains(SpringCloudInternals.CONFIG_SERVER_ANSWERED)
				&& !sources.contains(SpringCloudInternals.CONFIG_SERVER_ANSWERED)) {
			logger.warn(
					"The Config Server gave no answer, so the gateway keeps the properties that it last had from there");
			keepConfigServerSources(sources);
		}
		ConfigurationPropertySources.attach(fresh);
		return new ConfigFiles(fresh);
	}

	/** Puts each back above the source that it was above. */
	private void keepConfigServerSources(MutablePropertySources fresh) {
		List<PropertySource<?>> ascending = new ArrayList<>(this.environment.getPropertySources().stream().toList());
		Collections.reverse(ascending);
		String below = null;
		for (PropertySource<?> source : ascending) {
			if (SpringCloudInternals.isFromConfigServer(source) && below != null) {
				fresh.addBefore(below, source);
			}
			else if (SpringCloudInternals.isFromConfigServer(source)) {
				fresh.addLast(source);
			}
			below = fresh.contains(source.getName()) ? source.getName() : below;
		}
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
