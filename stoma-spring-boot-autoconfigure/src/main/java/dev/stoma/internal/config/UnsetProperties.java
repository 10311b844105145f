package dev.stoma.internal.config;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

import dev.stoma.internal.fault.Fault;

import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.PropertySource;

/**
 * Lets a check get past Boot's own properties, such as {@code server.port}, whose
 * variables are not set.
 */
public final class UnsetProperties {

	private UnsetProperties() {
	}

	/** Takes such properties of Boot's out of the environment's files, and lists them. */
	public static List<Fault> remove(ConfigurableEnvironment environment) {
		environment.setIgnoreUnresolvableNestedPlaceholders(true);
		Placeholders placeholders = new Placeholders(environment.getPropertySources());
		List<Fault> removed = new ArrayList<>();
		for (PropertySource<?> source : environment.getPropertySources()) {
			if (source instanceof OriginTrackedMapPropertySource file) {
				Map<String, Object> kept = new LinkedHashMap<>(file.getSource());
				for (String name : file.getPropertyNames()) {
					if (name.matches("(server|spring|management|logging|resilience4j)\\..*")
							&& isUnset(String.valueOf(file.getProperty(name)), placeholders)) {
						kept.remove(name);
						removed.add(new Fault(null, null, name, SourceReader.location(file, name),
								"A variable " + Fault.UNSET));
					}
				}
				if (kept.size() < file.getSource().size()) {
					environment.getPropertySources()
						.replace(file.getName(), new OriginTrackedMapPropertySource(file.getName(), kept));
				}
			}
		}
		return removed;
	}

	private static boolean isUnset(String value, Placeholders placeholders) {
		try {
			placeholders.resolve(value, Set.of());
			return false;
		}
		catch (Placeholders.Unresolved ex) {
			return true;
		}
	}

}
