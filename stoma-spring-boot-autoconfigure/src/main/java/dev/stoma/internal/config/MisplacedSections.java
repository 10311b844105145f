package dev.stoma.internal.config;

import java.util.HashSet;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.fault.Fault;

import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;

/** Finds a {@code stoma} section that is indented under another key, and so ignored. */
final class MisplacedSections {

	private static final Pattern MISPLACED = Pattern.compile(
			"(?i)(spring)\\.stoma\\..*|(?!stoma\\.|logging\\.level\\.)(.+?)\\.stoma\\.(?:routes|policies|definitions|upstreams|edition)(?:[.\\[].*)?");

	private static final Pattern VARIABLE = Pattern.compile("(SPRING)_STOMA_.*");

	private MisplacedSections() {
	}

	static void report(Iterable<PropertySource<?>> sources, GatewayModel model) {
		Set<String> parents = new HashSet<>();
		for (EnumerablePropertySource<?> source : SourceReader.enumerable(sources)) {
			for (String name : source.getPropertyNames()) {
				Matcher key = (name.startsWith("SPRING_") ? VARIABLE : MISPLACED).matcher(name);
				if ((!name.contains(".stoma.") && !name.contains("_STOMA_")) || !key.matches()) {
					continue;
				}
				String parent = Objects.requireNonNullElseGet(key.group(1), () -> key.group(2))
					.toLowerCase(Locale.ROOT);
				if (parents.add(parent)) {
					model.faults.doubt(new Fault(null, null, parent + ".stoma", SourceReader.location(source, name),
							"The gateway reads nothing under '" + parent + "'. Move 'stoma' to the top level"));
				}
				// A misplaced "edition: 2" still makes this a fault, not a warning.
				model.strict |= name.endsWith(".stoma.edition") && String.valueOf(source.getProperty(name)).equals("2");
			}
		}
	}

}
