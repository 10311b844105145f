package dev.stoma.internal.support.body;

import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import org.jspecify.annotations.Nullable;

/**
 * Builds modifiable maps and lists from tokens that arrive a few at a time.
 */
final class JsonTreeBuilder {

	private final Deque<Object> open = new ArrayDeque<>();

	private String name = "";

	private @Nullable Object root;

	/** Whether a value has begun and not ended. */
	boolean isOpen() {
		return !this.open.isEmpty();
	}

	void add(Number number) {
		attach(number);
	}

	void add(JsonToken token, JsonParser parser) throws IOException {
		switch (token) {
			case FIELD_NAME -> this.name = parser.currentName();
			case START_OBJECT -> begin(new LinkedHashMap<>());
			case START_ARRAY -> begin(new ArrayList<>());
			case END_OBJECT, END_ARRAY -> this.open.pop();
			default -> attach(Json.read(parser));
		}
	}

	/** Hands over the finished value. */
	@Nullable Object take() {
		Object value = this.root;
		this.root = null;
		return value;
	}

	private void begin(Object container) {
		attach(container);
		this.open.push(container);
	}

	@SuppressWarnings("unchecked")
	private void attach(@Nullable Object value) {
		Object parent = this.open.peek();
		if (parent instanceof LinkedHashMap<?, ?> fields) {
			int before = fields.size();
			((Map<String, @Nullable Object>) fields).put(this.name, value);
			if (fields.size() == before) {
				throw new BodyFault(BodyFault.Reason.MALFORMED, "A JSON object has the same key twice");
			}
		}
		else if (parent != null) {
			((List<@Nullable Object>) parent).add(value);
		}
		else {
			this.root = value;
		}
	}

	/** Writes a value, sparing the common types a look-up in the mapper. */
	static void write(@Nullable Object value, JsonGenerator out) throws IOException {
		if (value instanceof String text) {
			out.writeString(text);
		}
		else if (value instanceof Integer || value instanceof Long) {
			out.writeNumber(((Number) value).longValue());
		}
		else if (value instanceof BigDecimal) {
			out.writeNumber(value.toString());
		}
		else if (value instanceof Boolean flag) {
			out.writeBoolean(flag);
		}
		else if (value instanceof LinkedHashMap<?, ?> fields) {
			out.writeStartObject();
			for (Map.Entry<?, ?> field : fields.entrySet()) {
				out.writeFieldName(String.valueOf(field.getKey()));
				write(field.getValue(), out);
			}
			out.writeEndObject();
		}
		else if (value instanceof ArrayList<?> items) {
			out.writeStartArray();
			for (Object item : items) {
				write(item, out);
			}
			out.writeEndArray();
		}
		else {
			out.writeObject(value);
		}
	}

}
