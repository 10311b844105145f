package dev.stoma.internal.openapi.schema;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.support.schema.JsonNodes;
import org.jspecify.annotations.Nullable;

/** Makes up a value that fits a schema, for a mock's response. */
public final class Examples {

	private static final int MAX_VALUES = 2000;

	private static final int MAX_DEPTH = 12;

	private static final int MAX_LENGTH = 1000;

	private static final Map<String, String> FORMATS = Map.ofEntries(Map.entry("date", "2024-01-01"),
			Map.entry("date-time", "2024-01-01T00:00:00Z"), Map.entry("time", "00:00:00Z"),
			Map.entry("duration", "P1D"), Map.entry("email", "user@example.com"), Map.entry("hostname", "example.com"),
			Map.entry("ipv4", "192.0.2.1"), Map.entry("ipv6", "2001:db8::1"), Map.entry("uri", "https://example.com/"),
			Map.entry("uuid", "00000000-0000-4000-8000-000000000000"), Map.entry("byte", "c3RyaW5n"));

	private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

	private final Composition composition;

	/** The schemas of the objects and arrays around the value being made. */
	private final Deque<Node> around = new ArrayDeque<>();

	private int values;

	private Examples(Document document) {
		this.composition = new Composition(document);
	}

	public static JsonNode of(Node schema, Document document) {
		return Objects.requireNonNullElse(new Examples(document).value(schema), NODES.nullNode());
	}

	/** Null if the schema contains itself here, or enough has been made. */
	private @Nullable JsonNode value(Node schema) {
		Node resolved = schema.json().isObject() ? this.composition.document().resolve(schema) : schema;
		if (this.around.contains(resolved) || this.around.size() > MAX_DEPTH || ++this.values > MAX_VALUES) {
			return null;
		}
		Set<Node> parts = withFirstAlternatives(schema);
		JsonNode stated = stated(parts);
		if (stated != null) {
			return stated;
		}
		this.around.push(resolved);
		JsonNode value = switch (type(parts)) {
			case "object" -> object(parts);
			case "array" -> array(parts);
			case "integer" -> JsonNodes.integer(number(parts, true).toBigInteger());
			case "number" -> DecimalNode.valueOf(number(parts, false));
			case "boolean" -> NODES.booleanNode(true);
			case "null" -> NODES.nullNode();
			default -> NODES.textNode(text(parts));
		};
		this.around.pop();
		return value;
	}

	private Set<Node> withFirstAlternatives(Node schema) {
		Set<Node> parts = this.composition.parts(schema);
		Deque<Node> queue = new ArrayDeque<>(parts);
		while (!queue.isEmpty()) {
			List<Node> alternatives = Discriminator.alternatives(queue.remove());
			// A subtype has made its parent's choice.
			if (alternatives.stream().map(this.composition.document()::target).noneMatch(parts::contains)) {
				alternatives.stream()
					.filter((each) -> !Composition.types(each).equals(List.of("null")))
					.limit(1)
					.flatMap((first) -> this.composition.parts(first).stream())
					.filter(parts::add)
					.forEach(queue::add);
			}
		}
		return parts;
	}

	private static @Nullable JsonNode stated(Set<Node> parts) {
		for (Node part : parts) {
			Optional<JsonNode> value = Stream
				.of(part.get("const"), part.get("example"), part.get("examples").get("0"), part.get("default"),
						part.get("enum").get("0"))
				.filter(Node::exists)
				.map(Node::json)
				.findFirst();
			if (value.isPresent()) {
				return value.get();
			}
			if (part.has("properties") || part.get("allOf").json().size() > 1) {
				// An example of one part would lack the properties of the others.
				return null;
			}
		}
		return null;
	}

	private static String type(Set<Node> parts) {
		List<String> types = parts.stream().flatMap((part) -> Composition.types(part).stream()).toList();
		return types.stream()
			.filter((type) -> !type.equals("null"))
			.findFirst()
			.orElse(!types.isEmpty() ? "null" : keyword(parts, "items").isMissingNode() ? "object" : "array");
	}

	private JsonNode object(Set<Node> parts) {
		ObjectNode object = NODES.objectNode();
		for (Node part : parts) {
			for (Node property : part.get("properties").children()) {
				JsonNode value = (object.has(property.key()) || this.composition.is(property, "writeOnly")) ? null
						: value(property);
				if (value != null) {
					object.set(property.key(), value);
				}
			}
		}
		for (Node part : parts) {
			Discriminator discriminator = part.has("discriminator") ? Discriminator.of(part, this.composition) : null;
			if (discriminator != null) {
				discriminator.choices()
					.entrySet()
					.stream()
					.filter((choice) -> parts.contains(choice.getValue()))
					.min(Comparator.comparing((choice) -> choice.getValue().equals(part)))
					.filter((choice) -> !choice.getValue()
						.equals(discriminator.choices().get(object.path(discriminator.property()).asText())))
					.ifPresent((choice) -> object.put(discriminator.property(), choice.getKey()));
			}
		}
		return object;
	}

	private JsonNode array(Set<Node> parts) {
		ArrayNode array = NODES.arrayNode();
		List<Node> first = parts.stream().flatMap((part) -> part.get("prefixItems").children().stream()).toList();
		Node items = parts.stream().map((part) -> part.get("items")).filter(Node::exists).findFirst().orElse(null);
		int count = Math.min(Math.max(Math.max(1, first.size()), keyword(parts, "minItems").asInt()),
				keyword(parts, "maxItems").asInt(MAX_VALUES));
		for (int i = 0; i < count; i++) {
			JsonNode item = (i < first.size()) ? value(first.get(i)) : (items != null) ? value(items) : null;
			if (item == null) {
				break;
			}
			array.add(item);
		}
		return array;
	}

	/** The allowed number that is nearest to zero. */
	private static BigDecimal number(Set<Node> parts, boolean whole) {
		JsonNode multiple = keyword(parts, "multipleOf");
		BigDecimal low = bound(parts, "minimum", "exclusiveMinimum");
		BigDecimal high = bound(parts, "maximum", "exclusiveMaximum");
		BigDecimal step = (multiple.decimalValue().signum() > 0) ? multiple.decimalValue()
				: (!whole && low != null && high != null && high.compareTo(low) > 0)
						? high.subtract(low).movePointLeft(1).min(BigDecimal.ONE) : BigDecimal.ONE;
		if (low != null && low.signum() >= 0) {
			BigDecimal value = low.divide(step, 0, RoundingMode.CEILING).multiply(step);
			return (value.compareTo(low) == 0 && isSet(parts, "exclusiveMinimum")) ? value.add(step) : value;
		}
		if (high != null && high.signum() <= 0) {
			BigDecimal value = high.divide(step, 0, RoundingMode.FLOOR).multiply(step);
			return (value.compareTo(high) == 0 && isSet(parts, "exclusiveMaximum")) ? value.subtract(step) : value;
		}
		return BigDecimal.ZERO;
	}

	private static @Nullable BigDecimal bound(Set<Node> parts, String inclusive, String exclusive) {
		return Stream.of(keyword(parts, exclusive), keyword(parts, inclusive))
			.filter(JsonNode::isNumber)
			.map(JsonNode::decimalValue)
			.findFirst()
			.orElse(null);
	}

	private static boolean isSet(Set<Node> parts, String name) {
		return keyword(parts, name).isNumber() || keyword(parts, name).booleanValue();
	}

	private static String text(Set<Node> parts) {
		String text = FORMATS.getOrDefault(keyword(parts, "format").asText(), "string");
		String padded = text
				+ "x".repeat(Math.max(0, Math.min(keyword(parts, "minLength").asInt(), MAX_LENGTH) - text.length()));
		return padded.substring(0,
				Math.max(0, Math.min(padded.length(), keyword(parts, "maxLength").asInt(MAX_LENGTH))));
	}

	private static JsonNode keyword(Set<Node> parts, String name) {
		return parts.stream()
			.filter((part) -> part.has(name))
			.map((part) -> part.json().get(name))
			.findFirst()
			.orElse(NODES.missingNode());
	}

}
