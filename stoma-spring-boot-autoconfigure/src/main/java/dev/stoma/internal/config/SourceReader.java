package dev.stoma.internal.config;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.core.env.CommandLinePropertySource;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.Resource;

/**
 * Turns property sources into the {@code stoma} node. Each YAML file is parsed once.
 */
public final class SourceReader {

	private static final Pattern YAML = Pattern.compile("(?i)\\.ya?ml\\b");

	private static final Pattern FILE = Pattern.compile("(?i)\\.(ya?ml|properties)\\b");

	/** Spring reads a properties file as Latin-1, byte-order mark and all. */
	private static final Pattern OURS = Pattern.compile("(?is)(?:\u00ef\u00bb\u00bf|\ufeff)?stoma(?:[._](.*))?");

	private final Map<String, YamlFile> files = new HashMap<>();

	/**
	 * Reads sources.
	 * @param sources the highest precedence first
	 * @param faults is told what is wrong with a source as a whole
	 */
	ConfigNode read(Iterable<PropertySource<?>> sources, Consumer<Fault> faults) {
		List<EnumerablePropertySource<?>> ascending = enumerable(sources);
		Collections.reverse(ascending);
		ConfigNode root = new ConfigNode();
		for (int rank = 0; rank < ascending.size(); rank++) {
			read(ascending.get(rank), new SourceEntry.Layer(rank, kind(ascending.get(rank))), root, faults);
		}
		return root;
	}

	/** The sources that can list their keys, with composites taken apart. */
	public static List<EnumerablePropertySource<?>> enumerable(Iterable<PropertySource<?>> sources) {
		List<EnumerablePropertySource<?>> all = new ArrayList<>();
		sources.forEach((source) -> collect(source, all));
		return all;
	}

	private static void collect(PropertySource<?> source, List<EnumerablePropertySource<?>> all) {
		if (source instanceof CompositePropertySource composite) {
			composite.getPropertySources().forEach((member) -> collect(member, all));
		}
		else if (source instanceof EnumerablePropertySource<?> enumerable) {
			all.add(enumerable);
		}
	}

	private static SourceEntry.Kind kind(PropertySource<?> source) {
		if (source instanceof SystemEnvironmentPropertySource) {
			return SourceEntry.Kind.VARIABLES;
		}
		return (source instanceof OriginTrackedMapPropertySource || FILE.matcher(source.getName()).find())
				? SourceEntry.Kind.DOCUMENT : SourceEntry.Kind.OVERRIDES;
	}

	private void read(EnumerablePropertySource<?> source, SourceEntry.Layer layer, ConfigNode root,
			Consumer<Fault> faults) {
		List<String> ours = new ArrayList<>();
		for (String name : source.getPropertyNames()) {
			String flaw = (layer.kind() == SourceEntry.Kind.DOCUMENT) ? flaw(name) : null;
			if (flaw != null) {
				faults.accept(new Fault(null, null, null, location(source, name), flaw));
				return;
			}
			if (OURS.matcher(name).matches()) {
				ours.add(name);
			}
		}
		if (!ours.isEmpty() && document(source, ours.get(0)) instanceof SourceValue.Mapping document) {
			document.entries().forEach((key, value) -> add(root, layer, key, value));
		}
		else {
			ours.forEach((name) -> add(root, layer, asUtf8(source, name), property(source, name)));
		}
	}

	/** Finds what would quietly move a key out of the {@code stoma} section. */
	private static @Nullable String flaw(String name) {
		if (name.startsWith("\u00a0") || name.startsWith("\u00c2\u00a0") || name.contains(".\u00a0")
				|| name.startsWith("stoma\u00a0")) {
			return "The file is indented with non-breaking spaces, as text copied from a web page can be. "
					+ "Replace them with plain spaces";
		}

		return (name.indexOf('\0') >= 0) ? "The file is in UTF-16. Save it as UTF-8" : null;
	}

	private static void add(ConfigNode root, SourceEntry.Layer layer, String name, SourceValue value) {
		Matcher ours = OURS.matcher(name);
		if (!ours.matches()) {
			return;
		}
		String path = Objects.requireNonNullElse(ours.group(1), "");
		boolean underscored = !path.isEmpty() && name.charAt(ours.start(1) - 1) == '_';
		boolean variables = layer.kind() == SourceEntry.Kind.VARIABLES;
		if (underscored ? variables : (!path.isEmpty() || layer.kind() == SourceEntry.Kind.DOCUMENT)) {
			// Containers can set variables whose names are spelled as properties.
			root.add(new SourceEntry((variables && !underscored)
					? new SourceEntry.Layer(layer.rank(), SourceEntry.Kind.OVERRIDES) : layer, path, value));
		}
	}

	private @Nullable SourceValue document(PropertySource<?> source, String name) {
		if (!(source instanceof OriginTrackedMapPropertySource) || !YAML.matcher(source.getName()).find()
				|| !(OriginLookup.getOrigin(source, name) instanceof TextResourceOrigin origin)
				|| origin.getResource() == null || origin.getLocation() == null) {
			return null;
		}
		Resource resource = origin.getResource();
		try {
			YamlFile file = this.files.get(resource.getDescription());
			if (file == null) {
				file = new YamlFile(resource, name(resource));
				this.files.put(resource.getDescription(), file);
			}
			return file.documentAt(origin.getLocation().getLine());
		}
		catch (IOException ex) {
			// It could be read only once. Its properties will do.
			return null;
		}
	}

	private static SourceValue property(PropertySource<?> source, String name) {
		Object value = source.getProperty(name);
		String text = Objects.toString(value, "");
		SourceValue.Type type = (value instanceof Boolean) ? SourceValue.Type.BOOLEAN
				: (value instanceof Number) ? SourceValue.Type.NUMBER : SourceValue.Type.TEXT;
		return new SourceValue.Scalar(asUtf8(source, text), type, location(source, name), null);
	}

	/**
	 * Undoes the reading of UTF-8 as Latin-1. Real Latin-1 is almost never valid UTF-8.
	 */
	private static String asUtf8(PropertySource<?> source, String text) {
		return source.getName().contains(".properties") ? HeaderText.readable(text) : text;
	}

	static String location(PropertySource<?> source, String name) {
		if (source instanceof SystemEnvironmentPropertySource) {
			return "variable " + name;
		}
		Origin origin = OriginLookup.getOrigin(source, name);
		if (origin instanceof TextResourceOrigin text && text.getResource() != null && text.getLocation() != null) {
			return name(text.getResource()) + ", line " + (text.getLocation().getLine() + 1);
		}
		return (source instanceof CommandLinePropertySource) ? "argument --" + name
				: "property " + name + " of " + source.getName();
	}

	/** The path in a description such as {@code file [config/gateway.yml]}. */
	static String name(Resource resource) {
		return resource.getDescription().replaceFirst("^[^\\[]*\\[(?:file:)?(.*)]$", "$1");
	}

}
