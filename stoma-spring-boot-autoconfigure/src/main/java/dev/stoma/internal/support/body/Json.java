package dev.stoma.internal.support.body;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.exc.InvalidDefinitionException;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import org.jspecify.annotations.Nullable;

/**
 * Strict JSON as maps, lists, strings, numbers and booleans. Numbers keep their text.
 */
public final class Json {

	static final int MAX_DEPTH = 256;

	private static final int MAX_NUMBER_LENGTH = 1000;

	/** Adding 1 to 1e999999999, as a condition might, would take minutes. */
	private static final int MAX_SCALE = 9999;

	private static final ObjectMapper MAPPER = JsonMapper
		.builder(JsonFactory.builder()
			.streamReadConstraints(StreamReadConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
			// Interning keeps client text in a shared table, and can take a lock.
			.disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
			.build())
		.addModule(new JavaTimeModule())
		.disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS, SerializationFeature.WRITE_DURATIONS_AS_TIMESTAMPS)
		.disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
		.build();

	private static final ObjectWriter ASCII_WRITER = MAPPER.writer().with(JsonWriteFeature.ESCAPE_NON_ASCII);

	private static final ObjectReader EXACT_READER = MAPPER.reader()
		.with(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
		.without(DeserializationFeature.ACCEPT_FLOAT_AS_INT);

	private Json() {
	}

	public static ObjectMapper mapper() {
		return MAPPER;
	}

	/**
	 * Binds a document that {@link #parse} has accepted. A policy must see the values
	 * that the upstream will, so no fraction is cut off, and {@code null} is refused.
	 */
	public static <T> T bind(String text, Class<T> type) {
		T value;
		try {
			value = EXACT_READER.readValue(text, type);
		}
		catch (InvalidDefinitionException ex) {
			throw new IllegalArgumentException("JSON cannot be bound to " + ex.getType() + ". Use a record");
		}
		catch (IOException ex) {
			value = null;
		}
		if (value == null) {
			throw new BodyFault(BodyFault.Reason.MALFORMED, "The JSON does not have the expected shape");
		}
		return value;
	}

	/**
	 * Parses one document into an unmodifiable tree.
	 * @throws BodyFault with a message that repeats none of the text
	 */
	public static @Nullable Object parse(String text) {
		try (JsonParser parser = MAPPER.createParser(text)) {
			if (parser.nextToken() == null) {
				throw malformed("The body is empty; JSON was expected", null);
			}
			Object value = read(parser);
			if (parser.nextToken() != null) {
				throw malformed("There is more after the JSON document", parser.currentTokenLocation());
			}
			return value;
		}
		catch (StreamConstraintsException | NumberFormatException ex) {
			throw malformed("The JSON nests deeper than " + MAX_DEPTH + " levels, or a name or number is too long",
					null);
		}
		catch (IOException ex) {
			JsonLocation at = (ex instanceof JsonProcessingException located) ? located.getLocation() : null;
			String hint = (at != null) ? likelyCause(text, (int) at.getCharOffset()) : null;
			throw malformed("The body is not valid JSON" + ((hint != null) ? " (" + hint + ")" : ""), at);
		}
	}

	/** Names the usual mistakes. Jackson's own message would quote the text. */
	private static @Nullable String likelyCause(String text, int offset) {
		int at = Math.max(0, Math.min(offset, text.length()));
		String before = text.substring(Math.max(0, at - 200), at).stripTrailing();
		char next = (at < text.length()) ? text.charAt(at) : ' ';
		if (next == '\0' || before.endsWith("\0")) {
			return "if it is UTF-16, name that charset in Content-Type";
		}
		if (before.endsWith("NaN") || before.endsWith("Infinity")) {
			return "NaN and Infinity are not allowed";
		}
		if (text.startsWith("```")) {
			return "it starts with a Markdown fence";
		}
		return switch (next) {
			case '/', '#' -> "comments are not allowed";
			case '\'', '\u201c', '\u201d' -> "strings take plain double quotes";
			case '}', ']' -> before.endsWith(",") ? "a comma is followed by nothing" : null;
			default -> null;
		};
	}

	/** Reads the value that starts at the parser's current token. */
	static @Nullable Object read(JsonParser parser) throws IOException {
		return switch (parser.currentToken()) {
			case START_OBJECT -> readObject(parser);
			case START_ARRAY -> readArray(parser);
			case VALUE_STRING -> parser.getText();
			case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> number(parser.getText());
			case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
			case VALUE_NULL -> null;
			default -> throw new JsonParseException(parser, "A value was expected");
		};
	}

	private static Object readObject(JsonParser parser) throws IOException {
		Map<String, @Nullable Object> fields = new LinkedHashMap<>();
		while (parser.nextToken() != JsonToken.END_OBJECT) {
			String name = parser.currentName();
			if (fields.containsKey(name)) {
				throw malformed("A JSON object has the same key twice", parser.currentTokenLocation());
			}
			parser.nextToken();
			fields.put(name, read(parser));
		}
		return Collections.unmodifiableMap(fields);
	}

	private static Object readArray(JsonParser parser) throws IOException {
		List<@Nullable Object> items = new ArrayList<>();
		while (parser.nextToken() != JsonToken.END_ARRAY) {
			items.add(read(parser));
		}
		return Collections.unmodifiableList(items);
	}

	/** An Integer or a Long where that prints the same, else a BigDecimal that does. */
	static Number number(String text) {
		if (text.length() > MAX_NUMBER_LENGTH) {
			throw new NumberFormatException("The number is too long");
		}
		if (text.length() > 18 || text.equals("-0") || text.indexOf('.') >= 0 || text.indexOf('e') >= 0
				|| text.indexOf('E') >= 0) {
			return new ExactNumber(text);
		}
		long value = Long.parseLong(text);
		if (value == (int) value) {
			return (int) value;
		}
		return value;
	}

	public static @Nullable Object mutableCopy(@Nullable Object value) {
		if (value instanceof Map<?, ?> map) {
			Map<String, @Nullable Object> copy = new LinkedHashMap<>();
			map.forEach((key, item) -> copy.put(String.valueOf(key), mutableCopy(item)));
			return copy;
		}
		if (value instanceof List<?> list) {
			List<@Nullable Object> copy = new ArrayList<>(list.size());
			list.forEach((item) -> copy.add(mutableCopy(item)));
			return copy;
		}
		return value;
	}

	/** Finds a name as it is spelled, or else as a dotted path. */
	public static @Nullable Object lookUp(@Nullable Object tree, String name) {
		if (!(tree instanceof Map<?, ?> map)) {
			return null;
		}
		Object value = map.get(name);
		for (int dot = name.indexOf('.'); value == null && dot > 0; dot = name.indexOf('.', dot + 1)) {
			value = lookUp(map.get(name.substring(0, dot)), name.substring(dot + 1));
		}
		return value;
	}

	public static byte[] bytes(@Nullable Object value) {
		try {
			return MAPPER.writeValueAsBytes(value);
		}
		catch (JsonProcessingException ex) {
			throw new IllegalArgumentException("The value cannot be written as JSON", ex);
		}
	}

	public static String text(@Nullable Object value) {
		return new String(bytes(value), StandardCharsets.UTF_8);
	}

	/** JSON in printable ASCII, which no header or log viewer can misread. */
	public static String asciiText(@Nullable Object value) {
		try {
			return ASCII_WRITER.writeValueAsString(value).replace("\177", "\\u007F");
		}
		catch (JsonProcessingException ex) {
			throw new IllegalArgumentException("The value cannot be written as JSON", ex);
		}
	}

	private static BodyFault malformed(String problem, @Nullable JsonLocation at) {
		return new BodyFault(BodyFault.Reason.MALFORMED,
				(at != null) ? problem + " at line " + at.getLineNr() + ", column " + at.getColumnNr() : problem);
	}

	private static final class ExactNumber extends BigDecimal {

		private static final long serialVersionUID = 1L;

		private final String text;

		ExactNumber(String text) {
			super(text);
			if (scale() > MAX_SCALE || scale() < -MAX_SCALE) {
				throw new NumberFormatException("The exponent is too large");
			}
			this.text = text;
		}

		@Override
		public String toString() {
			return this.text;
		}

	}

}
