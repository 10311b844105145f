package dev.stoma.internal.openapi.request;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoma.internal.openapi.schema.ValueShape;
import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

/** Reads fields such as {@code filter[size][min]=1} and {@code ids[]=1} as a tree. */
final class Brackets {

	private static final int MAX_DEPTH = 16;

	private final Map<String, Brackets> children = new LinkedHashMap<>();

	private final List<String> texts = new ArrayList<>();

	private Brackets() {
	}

	/**
	 * The value of the fields that start with a name and a bracket; null if there are
	 * none.
	 */
	static @Nullable JsonNode read(String name, ValueShape shape, Fields fields, Reading reading) {
		if (!shape.is("object") && !shape.is("array") && !shape.isUntyped()) {
			return null;
		}
		Brackets tree = new Brackets();
		String start = name + "[";
		for (String field : fields.names()) {
			if (field.startsWith(start) && field.endsWith("]")) {
				Brackets leaf = tree.descend(field.substring(start.length(), field.length() - 1));
				fields.take(field).forEach((raw) -> leaf.texts.add(fields.decode(raw)));
			}
		}
		return tree.children.isEmpty() ? null : tree.value(shape, reading);
	}

	private Brackets descend(String path) {
		String[] keys = StringUtils.delimitedListToStringArray(path, "][");
		if (keys.length > MAX_DEPTH || Arrays.stream(keys).anyMatch((key) -> key.contains("[") || key.contains("]"))) {
			throw new MalformedValueException("must have brackets in pairs, at most " + MAX_DEPTH + " deep");
		}
		Brackets node = this;
		for (String key : (keys.length > 0) ? keys : new String[] { "" }) {
			node = node.children.computeIfAbsent(key, (first) -> new Brackets());
		}
		return node;
	}

	private JsonNode value(ValueShape shape, Reading reading) {
		if (this.children.isEmpty()) {
			return reading.repeated(this.texts, shape);
		}
		if (!this.texts.isEmpty()) {
			throw MalformedValueException.repeated();
		}
		if (shape.is("array")
				&& this.children.keySet().stream().allMatch((key) -> key.chars().allMatch(Character::isDigit))) {
			ArrayNode list = JsonNodeFactory.instance.arrayNode();
			this.children.forEach((key, child) -> {
				if (key.isEmpty() && child.children.isEmpty()) {
					child.texts.forEach((text) -> list.add(reading.value(text, shape.items())));
				}
				else {
					list.add(child.value(shape.items(), reading));
				}
			});
			return list;
		}
		ObjectNode object = JsonNodeFactory.instance.objectNode();
		this.children.forEach((key, child) -> object.set(key, child.value(shape.property(key), reading)));
		return object;
	}

}
