package dev.stoma.internal.config;

import java.io.StringReader;
import java.math.BigDecimal;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.CollectionEndEvent;
import org.yaml.snakeyaml.events.CollectionStartEvent;
import org.yaml.snakeyaml.events.DocumentStartEvent;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.events.MappingStartEvent;
import org.yaml.snakeyaml.events.NodeEvent;
import org.yaml.snakeyaml.events.ScalarEvent;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.representer.Representer;

/**
 * One route, consumer or plan as YAML that came from outside the files, and so may be
 * hostile.
 */
public final class YamlDocument {

	private static final int MAX_DEPTH = 48;

	private static final Pattern LINE = Pattern.compile(", line (\\d+)");

	private final String name;

	private final String text;

	private final SourceValue.Mapping root;

	private YamlDocument(String name, String text, SourceValue.Mapping root) {
		this.name = name;
		this.text = text;
		this.root = root;
	}

	/**
	 * Reads a map, which may use no anchors or tags.
	 * @param name what faults give as its place
	 * @throws ConfigurationException if it is anything else
	 */
	public static YamlDocument parse(String name, String text) {
		try {
			checkEvents(name, text);
			SourceValue root = new YamlFile(text, name).documentAt(Integer.MAX_VALUE);
			if (root instanceof SourceValue.Mapping mapping) {
				return new YamlDocument(name, text, mapping);
			}
			throw malformed(name, "Give a map of options, with 'name: value' on each line, or {} for none");
		}
		catch (YAMLException ex) {
			throw new ConfigurationException(List.of(UnreadableFiles.describe(ex, name)));
		}
	}

	/** Looks before any tree is built, since aliases can make a small text a vast one. */
	private static void checkEvents(String name, String text) {
		Deque<Level> open = new ArrayDeque<>();
		int documents = 0;
		for (Event event : new Yaml().parse(new StringReader(text))) {
			String place = name + ", line " + (event.getStartMark().getLine() + 1);
			if (event instanceof DocumentStartEvent && ++documents > 1) {
				throw malformed(place, "Give one YAML document, not several");
			}
			if (event instanceof CollectionEndEvent) {
				open.pop();
			}
			else if (event instanceof NodeEvent node) {
				String tag = (node instanceof ScalarEvent scalar) ? scalar.getTag()
						: (node instanceof CollectionStartEvent start) ? start.getTag() : null;
				if (node.getAnchor() != null || tag != null) {
					throw malformed(place,
							"Anchors, aliases and tags are not accepted. Put a value in quotes if it starts with & * or !");
				}
				int depth = open.isEmpty() ? 0 : open.getFirst().add(node, place);
				if (depth > MAX_DEPTH) {
					throw malformed(place, "This nests deeper than " + MAX_DEPTH + " levels");
				}
				if (node instanceof CollectionStartEvent) {
					open.push(new Level(node instanceof MappingStartEvent, depth));
				}
			}
		}
	}

	private static ConfigurationException malformed(String place, String problem) {
		return new ConfigurationException(List.of(new Fault(null, null, null, place, problem)));
	}

	/** Writes maps, lists and single values as YAML that {@link #parse} accepts. */
	public static String write(@Nullable Object value) {
		DumperOptions options = new DumperOptions();
		options.setDefaultFlowStyle(DumperOptions.FlowStyle.BLOCK);
		options.setIndicatorIndent(2);
		options.setIndentWithIndicator(true);
		options.setSplitLines(false);
		options.setNonPrintableStyle(DumperOptions.NonPrintableStyle.ESCAPE);
		// The copy shares no object, which would be written as an alias.
		return new Yaml(new PlainNumbers(options), options).dump(Json.mutableCopy(value));
	}

	public String name() {
		return this.name;
	}

	public String text() {
		return this.text;
	}

	SourceValue root() {
		return this.root;
	}

	/** The line of this document that a fault is on, if it is in this one. */
	public static @Nullable Integer lineOf(Fault fault, String name) {
		String location = Objects.requireNonNullElse(fault.location(), "");
		Matcher line = LINE.matcher(location);
		return (location.startsWith(name) && line.region(name.length(), location.length()).lookingAt())
				? Integer.valueOf(line.group(1)) : null;
	}

	/** The document as JSON would hold it. */
	public Object toPlain() {
		return Objects.requireNonNull(plain(this.root));
	}

	private static @Nullable Object plain(SourceValue value) {
		if (value instanceof SourceValue.Mapping mapping) {
			Map<String, @Nullable Object> map = new LinkedHashMap<>();
			mapping.entries().forEach((key, entry) -> map.put(key, plain(entry)));
			return map;
		}
		if (value instanceof SourceValue.Sequence sequence) {
			return sequence.items().stream().map(YamlDocument::plain).toList();
		}
		SourceValue.Scalar scalar = (SourceValue.Scalar) value;
		try {
			return (scalar.type() == SourceValue.Type.NULL || scalar.type() == SourceValue.Type.MISSING) ? null
					: Scalars.plain(scalar.text(), scalar.type());
		}
		catch (IllegalArgumentException ex) {
			// Such as 1_000 or yes, which bind from text just as well.
			return scalar.text();
		}
	}

	/** An open map or list. */
	private static final class Level {

		private final @Nullable Set<String> keys;

		private final int depth;

		private @Nullable String key;

		Level(boolean map, int depth) {
			this.keys = map ? new HashSet<>() : null;
			this.depth = depth;
		}

		/**
		 * Takes the next key, value or item, and gives its depth. A dotted key is several
		 * levels.
		 */
		int add(NodeEvent node, String place) {
			String pending = this.key;
			if (this.keys == null || pending != null) {
				this.key = null;
				return this.depth + 1
						+ ((pending != null) ? (int) pending.chars().filter((c) -> c == '.' || c == '[').count() : 0);
			}
			if (!(node instanceof ScalarEvent scalar) || (scalar.isPlain() && scalar.getValue().equals("<<"))) {
				throw malformed(place, "A key must be plain text");
			}
			if (!this.keys.add(scalar.getValue())) {
				throw malformed(place, "This key is there twice. Remove one");
			}
			this.key = scalar.getValue();
			return this.depth;
		}

	}

	/** Writes a large whole number with no tag, and every decimal without an exponent. */
	private static final class PlainNumbers extends Representer {

		PlainNumbers(DumperOptions options) {
			super(options);
			this.multiRepresenters.put(Number.class, (number) -> {
				String text = (number instanceof BigDecimal decimal) ? decimal.toPlainString() : number.toString();
				return representScalar(text.contains(".") ? Tag.FLOAT : Tag.INT, text);
			});
		}

	}

}
