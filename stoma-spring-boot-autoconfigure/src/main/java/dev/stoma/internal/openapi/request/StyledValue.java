package dev.stoma.internal.openapi.request;

import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoma.internal.openapi.schema.ValueShape;
import org.jspecify.annotations.Nullable;

/**
 * Reads one parameter, or one field of a form, in its {@code style} and {@code explode}.
 */
record StyledValue(String name, Style style, boolean explode, ValueShape shape) {

	/** Whether it is an object whose properties are sent as fields of their own. */
	boolean isSpread() {
		return this.explode && this.style != Style.DEEP_OBJECT && this.shape.is("object");
	}

	/** The names under which it is sent. */
	Stream<String> fieldNames() {
		return Stream.concat(Stream.of(this.name),
				isSpread() ? this.shape.properties().keySet().stream() : Stream.empty());
	}

	/** Reads a path variable or a header. */
	JsonNode read(String raw, UnaryOperator<String> decode, Reading reading) {
		if (this.style != Style.LABEL) {
			return delimited(raw, ",", decode, reading);
		}
		if (!raw.startsWith(".")) {
			throw new MalformedValueException("must start with a dot");
		}
		// OpenAPI 3.0.3 shows dots between the items of a list that is not exploded, and
		// 3.0.4 commas.
		return delimited(raw.substring(1), (this.explode || reading == Reading.LITERAL) ? "." : ",", decode, reading);
	}

	/** Reads it from among fields; null if it is not there. */
	@Nullable JsonNode read(Fields fields, Reading reading) {
		JsonNode nested = (this.style == Style.DEEP_OBJECT) ? Brackets.read(this.name, this.shape, fields, reading)
				: null;
		if (nested != null) {
			return nested;
		}
		if (isSpread() && (fields.peek(this.name).isEmpty() || this.shape.properties().containsKey(this.name)
				|| isOwnKey(fields))) {
			return spread(fields, reading);
		}
		List<String> raws = fields.take(this.name);
		if (raws.isEmpty()) {
			return null;
		}
		if (raws.size() == 1 && this.shape.mayBeScalar() && !this.shape.is("array") && !this.shape.is("object")) {
			return reading.value(fields.decode(raws.get(0)), this.shape);
		}
		return (this.explode || this.style == Style.DEEP_OBJECT)
				? reading.repeated(raws.stream().map(fields::decode).toList(), this.shape)
				: delimited(Reading.only(raws), this.style.delimiter, fields::decode, reading);
	}

	/**
	 * Whether the field of its own name is one more key of a map, and not the whole value
	 * as JSON.
	 */
	private boolean isOwnKey(Fields fields) {
		return this.shape.isFreeForm() && !this.shape.mayBeScalar() && !this.shape.is("array")
				&& fields.peek(this.name)
					.stream()
					.map(fields::decode)
					.noneMatch((text) -> text.isEmpty() || text.startsWith("{"));
	}

	private @Nullable JsonNode spread(Fields fields, Reading reading) {
		ObjectNode object = JsonNodeFactory.instance.objectNode();
		this.shape.properties().forEach((property, shape) -> {
			JsonNode value = new StyledValue(property, Style.DEEP_OBJECT, true, shape).read(fields, reading);
			if (value != null) {
				object.set(property, value);
			}
		});
		if (this.shape.isFreeForm()) {
			if (!object.has(this.name) && !fields.take(this.name).isEmpty()) {
				add(object, this.name, this.shape, fields, reading);
			}
			addUntaken(object, this.shape, fields, reading);
		}
		return object.isEmpty() ? null : object;
	}

	/**
	 * Adds the fields that nothing has read. They stay unread, since they may be other
	 * spellings of what has been.
	 */
	static void addUntaken(ObjectNode object, ValueShape shape, Fields fields, Reading reading) {
		for (String name : fields.untaken()) {
			add(object, name, shape, fields, reading);
		}
	}

	private static void add(ObjectNode object, String name, ValueShape shape, Fields fields, Reading reading) {
		List<String> texts = fields.peek(name).stream().map(fields::decode).toList();
		if (!reading.prefersList(shape.property(name), texts.size()) && Set.copyOf(texts).size() > 1) {
			throw new MalformedValueException("must give each property only once");
		}
		object.putIfAbsent(name, reading.repeated(texts, shape.property(name)));
	}

	private JsonNode delimited(String raw, String delimiter, UnaryOperator<String> decode, Reading reading) {
		if (reading.prefersList(this.shape, 1)) {
			return reading.list(reading.split(raw, delimiter, decode), this.shape);
		}
		return reading.prefersObject(this.shape) ? object(reading.split(raw, delimiter, decode), reading)
				: reading.value(decode.apply(raw), this.shape);
	}

	private JsonNode object(List<String> pieces, Reading reading) {
		ObjectNode object = JsonNodeFactory.instance.objectNode();
		for (int i = 0; i < pieces.size(); i += this.explode ? 1 : 2) {
			List<String> pair = this.explode ? List.of(pieces.get(i).split("=", 2))
					: pieces.subList(i, Math.min(i + 2, pieces.size()));
			if (pair.size() < 2) {
				throw new MalformedValueException(
						"must have a value for each name, as in " + (this.explode ? "a=1" : "a,1"));
			}
			if (object.replace(pair.get(0), reading.value(pair.get(1), this.shape.property(pair.get(0)))) != null) {
				throw new MalformedValueException("must give each property only once");
			}
		}
		return object;
	}

}
