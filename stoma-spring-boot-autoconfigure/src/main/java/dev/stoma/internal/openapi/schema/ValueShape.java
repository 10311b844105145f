package dev.stoma.internal.openapi.schema;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;
import org.jspecify.annotations.Nullable;

/**
 * The types that a schema may take, by which text from a URL, a header or a form is read.
 */
public final class ValueShape {

	/** The shape of a value that no schema describes. */
	public static final ValueShape ANY = new ValueShape();

	private static final int MAX_SHAPES = 10_000;

	private final Set<String> types = new HashSet<>(2);

	private final Map<String, ValueShape> properties = new LinkedHashMap<>(0);

	private @Nullable ValueShape items;

	private @Nullable ValueShape others;

	private boolean binary;

	private ValueShape() {
	}

	public static ValueShape of(Node schema, Document document) {
		return new Builder(new Composition(document)).build(schema);
	}

	/** Whether the schema names this type. */
	public boolean is(String type) {
		return this.types.contains(type);
	}

	public boolean isUntyped() {
		return this.types.isEmpty();
	}

	public boolean mayBeScalar() {
		return isUntyped() || is("string") || is("integer") || is("number") || is("boolean");
	}

	/** Whether it stands for a file's bytes. */
	public boolean isBinary() {
		return this.binary;
	}

	public Map<String, ValueShape> properties() {
		return this.properties;
	}

	public ValueShape property(String name) {
		return this.properties.getOrDefault(name, Objects.requireNonNullElse(this.others, ANY));
	}

	/** Whether it is an object whose properties are not all named. */
	public boolean isFreeForm() {
		return this.others != null || this.properties.isEmpty();
	}

	public ValueShape items() {
		return Objects.requireNonNullElse(this.items, ANY);
	}

	private static final class Builder {

		private final Composition composition;

		private final Map<Set<Node>, ValueShape> shapes = new HashMap<>();

		private final Deque<Runnable> unfilled = new ArrayDeque<>();

		Builder(Composition composition) {
			this.composition = composition;
		}

		ValueShape build(Node schema) {
			ValueShape shape = shape(List.of(schema));
			while (!this.unfilled.isEmpty()) {
				this.unfilled.remove().run();
			}
			return shape;
		}

		private ValueShape shape(List<Node> schemas) {
			return (this.shapes.size() >= MAX_SHAPES) ? ANY
					: this.shapes.computeIfAbsent(this.composition.partsAndAlternatives(schemas), (parts) -> {
						ValueShape shape = new ValueShape();
						this.unfilled.add(() -> fill(shape, parts));
						return shape;
					});
		}

		private void fill(ValueShape shape, Set<Node> parts) {
			Map<String, List<Node>> properties = new LinkedHashMap<>();
			List<Node> items = new ArrayList<>();
			List<Node> others = new ArrayList<>();
			for (Node part : parts) {
				// Interned, so that a request's tests compare no text.
				(part.has("type") ? Composition.types(part) : impliedTypes(part))
					.forEach((type) -> shape.types.add(type.intern()));
				if (part.json().path("nullable").booleanValue() && part.has("type")) {
					shape.types.add("null");
				}
				shape.binary |= part.json().path("format").asText().equals("binary");
				part.get("properties")
					.children()
					.forEach((each) -> properties.computeIfAbsent(each.key(), (name) -> new ArrayList<>()).add(each));
				Stream.concat(Stream.of(part.get("items")), part.get("prefixItems").children().stream())
					.filter(Node::exists)
					.forEach(items::add);
				Stream
					.concat(Stream.of(part.get("additionalProperties")),
							part.get("patternProperties").children().stream())
					.filter((each) -> each.json().isObject() || each.json().booleanValue())
					.forEach(others::add);
			}
			properties.forEach((name, schemas) -> shape.properties.put(name, shape(schemas)));
			shape.items = items.isEmpty() ? null : shape(items);
			shape.others = others.isEmpty() ? null : shape(others);
		}

		private static List<String> impliedTypes(Node schema) {
			if (schema.has("properties") || schema.has("items")) {
				return List.of(schema.has("items") ? "array" : "object");
			}
			if (schema.has("minimum") || schema.has("maximum") || schema.has("multipleOf")) {
				return List.of("number");
			}
			if (schema.has("minLength") || schema.has("maxLength") || schema.has("pattern")) {
				return List.of("string");
			}
			return Composition.constants(schema)
				.stream()
				.map((value) -> value.getNodeType().name().toLowerCase(Locale.ROOT))
				.toList();
		}

	}

}
