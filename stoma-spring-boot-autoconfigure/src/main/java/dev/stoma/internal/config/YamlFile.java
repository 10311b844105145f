package dev.stoma.internal.config;

import java.io.IOException;
import java.io.StringReader;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.reader.UnicodeReader;

import org.springframework.core.io.Resource;
import org.springframework.util.Assert;
import org.springframework.util.FileCopyUtils;

/**
 * A YAML file as it was typed. Spring's flat properties cannot tell a dotted key from a
 * nested one, {@code []} from nothing, or {@code NO} from {@code false}.
 */
final class YamlFile {

	private static final Pattern TEMPLATE_AS_COMMENT = Pattern.compile("\\s+#\\{.*");

	private static final Pattern CURLY_QUOTED = Pattern.compile("[\u2018\u201c\u201e].*[\u2019\u201c\u201d]");

	private final String name;

	private final String[] lines;

	private final TreeMap<Integer, SourceValue> documentsByLine = new TreeMap<>();

	YamlFile(Resource resource, String name) throws IOException {
		this(FileCopyUtils.copyToString(new UnicodeReader(resource.getInputStream())), name);
	}

	YamlFile(String text, String name) {
		this.name = name;
		this.lines = text.split("\r\n|[\n\r\u0085\u2028\u2029]", -1);
		LoaderOptions options = new LoaderOptions();
		options.setCodePointLimit(Integer.MAX_VALUE);
		options.setMaxAliasesForCollections(Integer.MAX_VALUE);
		for (Node document : new Yaml(options).composeAll(new StringReader(text))) {
			this.documentsByLine.put(document.getStartMark().getLine(), convert(document, document, 0));
		}
	}

	/** The document that holds a line, counted from zero. */
	@Nullable SourceValue documentAt(int line) {
		Map.Entry<Integer, SourceValue> document = this.documentsByLine.floorEntry(line);
		return (document != null) ? document.getValue() : null;
	}

	private SourceValue convert(Node node, Node key, int depth) {
		Assert.isTrue(depth < 100, () -> this.name + " has an anchor that contains itself");
		String location = this.name + ", line " + (key.getStartMark().getLine() + 1);
		if (node instanceof SequenceNode sequence) {
			return new SourceValue.Sequence(
					sequence.getValue().stream().map((item) -> convert(item, item, depth + 1)).toList(), location);
		}
		if (node instanceof MappingNode mapping) {
			Map<String, SourceValue> entries = new LinkedHashMap<>();
			for (NodeTuple entry : mapping.getValue()) {
				SourceValue value = convert(entry.getValueNode(), entry.getKeyNode(), depth + 1);
				if (entry.getKeyNode().getTag().equals(Tag.MERGE)) {
					merge(value, entries);
				}
				else {
					entries.put((entry.getKeyNode() instanceof ScalarNode text) ? text.getValue() : "?", value);
				}
			}
			return new SourceValue.Mapping(entries, location);
		}
		ScalarNode scalar = (ScalarNode) node;
		return new SourceValue.Scalar(scalar.getValue(), type(scalar), location,
				scalar.isPlain() ? flaw(scalar) : null);
	}

	private static void merge(SourceValue merged, Map<String, SourceValue> entries) {
		if (merged instanceof SourceValue.Mapping mapping) {
			mapping.entries().forEach(entries::putIfAbsent);
		}
		else if (merged instanceof SourceValue.Sequence sequence) {
			sequence.items().forEach((item) -> merge(item, entries));
		}
	}

	private static SourceValue.Type type(ScalarNode scalar) {
		Tag tag = scalar.getTag();
		if (tag.equals(Tag.NULL)) {
			return scalar.getValue().isEmpty() ? SourceValue.Type.MISSING : SourceValue.Type.NULL;
		}
		if (tag.equals(Tag.INT) || tag.equals(Tag.FLOAT)) {
			return SourceValue.Type.NUMBER;
		}
		return tag.equals(Tag.BOOL) ? SourceValue.Type.BOOLEAN : SourceValue.Type.TEXT;
	}

	private @Nullable String flaw(ScalarNode scalar) {
		Mark end = scalar.getEndMark();
		String line = this.lines[Math.min(end.getLine(), this.lines.length - 1)];
		if (line.contains("#{") && end.getColumn() <= line.codePointCount(0, line.length())
				&& TEMPLATE_AS_COMMENT.matcher(line.substring(line.offsetByCodePoints(0, end.getColumn()))).matches()) {
			return "YAML reads everything from the # on as a comment. Put the value in quotes";
		}
		String text = scalar.getValue();
		if (text.startsWith("\u00a0") || text.endsWith("\u00a0")) {
			return "The value starts or ends with a non-breaking space. Remove it, or put the value in quotes";
		}
		return CURLY_QUOTED.matcher(text).matches()
				? "YAML takes curly quotes as part of the value. Use straight ones: \"...\"" : null;
	}

}
