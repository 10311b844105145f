package dev.stoma.internal.openapi.schema;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;

/**
 * Looks through {@code $ref}, {@code allOf}, {@code anyOf} and {@code oneOf} at the parts
 * of a schema.
 */
record Composition(Document document) {

	/** The schema and all that a value must also fit. */
	Set<Node> parts(Node schema) {
		return collect(List.of(schema), List.of("allOf"));
	}

	/** The schemas and all that a value may have to fit. */
	Set<Node> partsAndAlternatives(Collection<Node> schemas) {
		return collect(schemas, List.of("allOf", "anyOf", "oneOf"));
	}

	private Set<Node> collect(Collection<Node> schemas, List<String> keywords) {
		Set<Node> found = new LinkedHashSet<>();
		Deque<Node> queue = new ArrayDeque<>(schemas);
		while (!queue.isEmpty()) {
			Node schema = queue.remove();
			if (schema.json().isObject() && found.add(schema)) {
				Optional.ofNullable(this.document.target(schema)).ifPresent(queue::add);
				keywords.stream()
					.filter(schema::has)
					.forEach((keyword) -> queue.addAll(schema.get(keyword).children()));
			}
		}
		return found;
	}

	/** Whether some part sets a keyword such as {@code readOnly}. */
	boolean is(Node schema, String keyword) {
		return parts(schema).stream().anyMatch((part) -> part.json().path(keyword).booleanValue());
	}

	Set<String> readOnlyProperties(Node schema) {
		return parts(schema).stream()
			.flatMap((part) -> part.get("properties").children().stream())
			.filter((property) -> is(property, "readOnly"))
			.map(Node::key)
			.collect(Collectors.toSet());
	}

	/** The names in the {@code type} of a schema itself. */
	static List<String> types(Node schema) {
		Node type = schema.get("type");
		return type.json().isArray() ? type.items().stream().map((name) -> name.json().asText()).toList()
				: type.exists() ? List.of(type.text()) : List.of();
	}

	/** The values in the {@code enum} or {@code const} of a schema itself. */
	static List<JsonNode> constants(Node schema) {
		return schema.json().has("const") ? List.of(schema.get("const").json())
				: schema.get("enum").children().stream().map(Node::json).toList();
	}

}
