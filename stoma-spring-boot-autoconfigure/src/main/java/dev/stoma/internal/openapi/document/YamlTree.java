package dev.stoma.internal.openapi.document;

import java.io.Reader;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoma.internal.support.schema.JsonNodes;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.AliasEvent;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.events.NodeEvent;
import org.yaml.snakeyaml.events.ScalarEvent;
import org.yaml.snakeyaml.parser.Parser;
import org.yaml.snakeyaml.parser.ParserImpl;
import org.yaml.snakeyaml.reader.StreamReader;

/**
 * Reads a document in YAML 1.2, as OpenAPI asks: keys are text, and so are {@code no},
 * {@code on} and dates. SnakeYAML's own trees follow YAML 1.1, and take far more memory.
 */
final class YamlTree {

	/** What aliases may stand for in all, in values. Long text counts as several. */
	private static final long MAX_ALIASED = 2_000_000;

	private static final Pattern INTEGER = Pattern.compile("[-+]?\\d{1,400}");

	private static final Pattern DECIMAL = Pattern
		.compile("[-+]?(\\.\\d{1,400}|\\d{1,400}(\\.\\d{0,400})?)([eE][-+]?\\d{1,3})?");

	private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

	private final Parser parser;

	private final Map<String, Anchored> anchors = new HashMap<>();

	private final Map<String, String> keys = new HashMap<>();

	private long size;

	private long aliased;

	private int deepest;

	private YamlTree(Reader text) {
		LoaderOptions options = new LoaderOptions();
		// The size of the file has been checked.
		options.setCodePointLimit(Integer.MAX_VALUE);
		this.parser = new ParserImpl(new StreamReader(text), options);
	}

	static JsonNode read(Reader text) {
		try {
			return new YamlTree(text).document();
		}
		catch (MarkedYAMLException ex) {
			throw new SyntaxException((ex.getProblemMark() != null) ? ex.getProblemMark().getLine() + 1 : 0,
					"This is not valid YAML: " + ex.getProblem() + ". Check the indentation and the quotes");
		}
		catch (YAMLException ex) {
			throw new SyntaxException(0, "This is not text in UTF-8, or it has control characters. Save it as UTF-8");
		}
	}

	/** The line of the value at these keys, or of the nearest one around it. */
	static int lineOf(Reader text, List<String> keys) {
		YamlTree tree = new YamlTree(text);
		tree.parser.getEvent();
		tree.parser.getEvent();
		int line = 0;
		for (String key : keys) {
			int found = tree.enter(key);
			if (found == 0) {
				break;
			}
			line = found;
		}
		return line;
	}

	private int enter(String key) {
		Event start = this.parser.getEvent();
		boolean map = start.is(Event.ID.MappingStart);
		for (int i = 0; (map || start.is(Event.ID.SequenceStart)) && !isAtEnd(); i++) {
			Event next = map ? this.parser.getEvent() : this.parser.peekEvent();
			if (map ? next instanceof ScalarEvent name && name.getValue().equals(key) : key.equals(String.valueOf(i))) {
				return line(next);
			}
			value(0);
		}
		return 0;
	}

	private JsonNode document() {
		this.parser.getEvent();
		if (this.parser.getEvent().is(Event.ID.StreamEnd)) {
			return NODES.missingNode();
		}
		JsonNode root = value(0);
		this.parser.getEvent();
		if (!this.parser.getEvent().is(Event.ID.StreamEnd) && !value(0).isNull()) {
			throw new SyntaxException(0, "The file has several YAML documents. Keep one");
		}
		return root;
	}

	private JsonNode value(int depth) {
		Event event = this.parser.getEvent();
		if (event instanceof AliasEvent alias) {
			return aliased(alias, depth);
		}
		String anchor = ((NodeEvent) event).getAnchor();
		long before = this.size++;
		int outer = this.deepest;
		this.deepest = 0;
		reach(depth, event);
		JsonNode value = (event instanceof ScalarEvent scalar) ? scalar(scalar)
				: event.is(Event.ID.SequenceStart) ? list(depth) : map(depth);
		if (anchor != null) {
			this.anchors.put(anchor, new Anchored(value, this.size - before, this.deepest - depth));
		}
		this.deepest = Math.max(outer, this.deepest);
		return value;
	}

	private JsonNode aliased(AliasEvent alias, int depth) {
		Anchored anchored = this.anchors.get(alias.getAnchor());
		if (anchored == null) {
			throw new SyntaxException(line(alias), "The alias *" + alias.getAnchor()
					+ " has no anchor before it, or lies inside its own. Use $ref for a schema that contains itself");
		}
		this.size += anchored.size;
		this.aliased += anchored.size;
		if (this.aliased > MAX_ALIASED) {
			throw new SyntaxException(line(alias),
					"The aliases expand to more than " + MAX_ALIASED + " values. Use $ref in their place");
		}
		reach(depth + anchored.height, alias);
		return anchored.value;
	}

	private void reach(int depth, Event event) {
		this.deepest = Math.max(this.deepest, depth);
		if (depth > JsonTree.MAX_DEPTH) {
			throw new SyntaxException(line(event),
					"This nests deeper than " + JsonTree.MAX_DEPTH + " levels. Use $ref for the inner parts");
		}
	}

	private JsonNode list(int depth) {
		ArrayNode list = NODES.arrayNode();
		while (!isAtEnd()) {
			list.add(value(depth + 1));
		}
		this.parser.getEvent();
		return list;
	}

	private JsonNode map(int depth) {
		ObjectNode map = NODES.objectNode();
		Set<String> merged = new HashSet<>(0);
		while (!isAtEnd()) {
			Event event = this.parser.peekEvent();
			JsonNode written = value(depth + 1);
			if (written.isContainerNode()) {
				throw new SyntaxException(line(event), "A key must be text. Put it in quotes");
			}
			String key = this.keys.computeIfAbsent(
					(event instanceof ScalarEvent text) ? text.getValue() : written.asText(), Function.identity());
			JsonNode value = value(depth + 1);
			if (key.equals("<<") && value.isContainerNode()) {
				merge(value, map, merged);
			}
			else if (map.replace(key, value) != null && !merged.remove(key)) {
				throw new SyntaxException(line(event), "The key '" + key + "' is given twice. Remove one");
			}
		}
		this.parser.getEvent();
		return map;
	}

	private static void merge(JsonNode source, ObjectNode map, Set<String> merged) {
		for (JsonNode each : source.isArray() ? source : List.of(source)) {
			for (Map.Entry<String, JsonNode> entry : each.properties()) {
				if (map.putIfAbsent(entry.getKey(), entry.getValue()) == null) {
					merged.add(entry.getKey());
				}
			}
		}
	}

	private JsonNode scalar(ScalarEvent scalar) {
		String text = scalar.getValue();
		this.size += text.length() / 16;
		if (!scalar.isPlain() || "tag:yaml.org,2002:str".equals(scalar.getTag())) {
			return NODES.textNode(text);
		}
		return switch (text) {
			case "", "~", "null", "Null", "NULL" -> NODES.nullNode();
			case "true", "True", "TRUE" -> NODES.booleanNode(true);
			case "false", "False", "FALSE" -> NODES.booleanNode(false);
			default -> Character.isLetter(text.charAt(0)) ? NODES.textNode(text) : numberOrText(text);
		};
	}

	private static JsonNode numberOrText(String text) {
		if (INTEGER.matcher(text).matches()) {
			return JsonNodes.integer(new BigInteger(text));
		}
		return DECIMAL.matcher(text).matches() ? DecimalNode.valueOf(new BigDecimal(text)) : NODES.textNode(text);
	}

	private boolean isAtEnd() {
		return this.parser.checkEvent(Event.ID.MappingEnd) || this.parser.checkEvent(Event.ID.SequenceEnd);
	}

	private static int line(Event event) {
		return event.getStartMark().getLine() + 1;
	}

	private record Anchored(JsonNode value, long size, int height) {
	}

}
