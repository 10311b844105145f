package dev.stoma.internal.openapi.schema;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;
import org.jspecify.annotations.Nullable;

/**
 * Chooses a schema by the value of one property.
 *
 * @param property the property's name
 * @param choices the schema for each value
 * @param exhaustive whether any other value is refused, rather than tried against all the
 * alternatives
 */
record Discriminator(String property, Map<String, Node> choices, boolean exhaustive) {

	/** The keyword that lists a schema's alternatives. */
	static String alternativesKeyword(Node schema) {
		return schema.has("oneOf") ? "oneOf" : "anyOf";
	}

	static List<Node> alternatives(Node schema) {
		return schema.get(alternativesKeyword(schema)).children();
	}

	/**
	 * The discriminator that a schema has, or that its alternatives inherit; otherwise
	 * null.
	 */
	static @Nullable Discriminator of(Node schema, Composition composition) {
		List<Node> alternatives = alternatives(schema);
		Node owner = schema.has("discriminator") ? schema : commonParent(alternatives, composition);
		if (owner == null) {
			return null;
		}
		Document document = composition.document();
		Node declared = owner.get("discriminator").map();
		String property = declared.get("propertyName").text();
		List<Node> candidates = alternatives.isEmpty() ? subtypes(schema, composition) : alternatives;
		Set<Node> listed = candidates.stream()
			.flatMap((each) -> Stream.ofNullable(document.target(each)))
			.collect(Collectors.toSet());
		Map<String, Node> choices = new LinkedHashMap<>();
		for (Node entry : declared.get("mapping").entries()) {
			Node target = Objects.requireNonNull(document.target(entry));
			if (owner.equals(schema) || listed.contains(target)) {
				choices.put(entry.key(), target);
			}
		}
		Set<String> mapped = Set.copyOf(choices.keySet());
		boolean exhaustive = owner.equals(schema);
		for (Node candidate : candidates) {
			Node named = alternatives.isEmpty() ? candidate : document.target(candidate);
			List<String> values = ownValues(candidate, property, composition);
			if (named != null) {
				choices.putIfAbsent(named.name(), named);
			}
			for (String value : values) {
				// Two that allow the same value are not told apart by it.
				if (!mapped.contains(value) && candidates.stream()
					.filter((other) -> ownValues(other, property, composition).contains(value))
					.count() == 1) {
					choices.putIfAbsent(value, (named != null) ? named : candidate);
				}
			}
			exhaustive &= choices.keySet().containsAll(values) && (named != null || !values.isEmpty());
		}
		return (choices.size() > 1 || !alternatives.isEmpty()) ? new Discriminator(property, choices, exhaustive)
				: null;
	}

	/**
	 * springdoc lists the subtypes in a plain oneOf, and leaves the discriminator on
	 * their parent.
	 */
	private static @Nullable Node commonParent(List<Node> alternatives, Composition composition) {
		if (alternatives.size() < 2) {
			return null;
		}
		return composition.parts(alternatives.get(0))
			.stream()
			.filter((part) -> part.has("discriminator")
					&& alternatives.stream().allMatch((each) -> composition.parts(each).contains(part)))
			.findFirst()
			.orElse(null);
	}

	/** The schema itself, and the named ones that extend it with allOf. */
	private static List<Node> subtypes(Node parent, Composition composition) {
		return Stream
			.concat(Stream.of(parent),
					composition.document()
						.root()
						.get("components")
						.get("schemas")
						.children()
						.stream()
						.filter((named) -> composition.parts(named).contains(parent)))
			.distinct()
			.toList();
	}

	/** The values to which the nearest enum or const limits the property. */
	private static List<String> ownValues(Node schema, String property, Composition composition) {
		return composition.parts(schema)
			.stream()
			.flatMap((part) -> composition.parts(part.get("properties").get(property)).stream())
			.map(Composition::constants)
			.filter((values) -> !values.isEmpty())
			.findFirst()
			.orElse(List.of())
			.stream()
			.map(JsonNode::asText)
			.toList();
	}

}
