package dev.stoma.internal.openapi.request;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.stoma.internal.openapi.schema.ValueShape;
import dev.stoma.internal.support.body.BodyFault;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.schema.JsonNodes;
import dev.stoma.internal.support.schema.TooCostlyException;
import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

/**
 * The ways to read text as JSON. Text does not say whether 5 is a number, or whether
 * {@code %2C} separates items, so a value passes if either reading fits its schema.
 */
enum Reading {

	/**
	 * Prefers lists, numbers and booleans, and decodes before it splits, as most servers
	 * do.
	 */
	TYPED,

	/**
	 * Prefers single values and strings, and splits before it decodes, as RFC 6570 has
	 * it.
	 */
	LITERAL;

	private static final int MAX_NUMBER_LENGTH = 400;

	private static final Pattern DECIMAL = Pattern.compile("-?\\d+(\\.\\d+)?([eE][-+]?\\d{1,2})?");

	private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

	/**
	 * Decoded text as the type that its schema asks for. Text that cannot be that stays
	 * text, and the schema refuses it.
	 */
	JsonNode value(String text, ValueShape shape) {
		boolean any = shape.isUntyped();
		if (this == LITERAL && (any || shape.is("string"))) {
			return NODES.textNode(text);
		}
		// An upstream's integer parser would refuse 5.0 and 1e3.
		boolean numeric = any || shape.is("number")
				|| (shape.is("integer") && text.indexOf('.') < 0 && text.indexOf('e') < 0 && text.indexOf('E') < 0);
		JsonNode number = numeric ? number(text) : null;
		if (number != null) {
			return number;
		}
		if ((any || shape.is("boolean")) && (text.equals("true") || text.equals("false"))) {
			return NODES.booleanNode(text.equals("true"));
		}
		if (text.isEmpty() && shape.is("null")) {
			return NODES.nullNode();
		}
		// No style can nest, so a form gives an inner object as JSON.
		boolean json = (shape.is("object") && text.startsWith("{")) || (shape.is("array") && text.startsWith("["));
		return json ? json(text) : NODES.textNode(text);
	}

	private static @Nullable JsonNode number(String text) {
		if (!text.isEmpty() && text.length() < 10 && isDigits(text)) {
			return NODES.numberNode(Integer.parseInt(text));
		}
		return (text.length() <= MAX_NUMBER_LENGTH && DECIMAL.matcher(text).matches()) ? nodes(new BigDecimal(text))
				: null;
	}

	private static boolean isDigits(String text) {
		for (int i = 0; i < text.length(); i++) {
			if (text.charAt(i) < '0' || text.charAt(i) > '9') {
				return false;
			}
		}
		return true;
	}

	static JsonNode json(String text) {
		try {
			return nodes(Json.parse(text));
		}
		catch (BodyFault ex) {
			throw new MalformedValueException("must be valid JSON");
		}
	}

	private static JsonNode nodes(@Nullable Object value) {
		try {
			return JsonNodes.of(value);
		}
		catch (TooCostlyException ex) {
			throw new MalformedValueException(String.valueOf(ex.getMessage()));
		}
	}

	/** The decoded pieces of a delimited value. */
	List<String> split(String raw, String delimiter, UnaryOperator<String> decode) {
		if (raw.isEmpty()) {
			return List.of();
		}
		// A space or a pipe can be sent only encoded.
		return (this == TYPED || " |".contains(delimiter))
				? List.of(StringUtils.delimitedListToStringArray(decode.apply(raw), delimiter))
				: Arrays.stream(StringUtils.delimitedListToStringArray(raw, delimiter)).map(decode).toList();
	}

	/** Whether to read this many values as a list. */
	boolean prefersList(ValueShape shape, int count) {
		return shape.is("array") ? this == TYPED || count > 1 || !shape.mayBeScalar() : shape.isUntyped() && count > 1;
	}

	boolean prefersObject(ValueShape shape) {
		return shape.is("object") && (this == TYPED || !shape.mayBeScalar());
	}

	/** The value of a name that may be repeated, once for each item of a list. */
	JsonNode repeated(List<String> texts, ValueShape shape) {
		return prefersList(shape, texts.size()) ? list(texts, shape) : value(only(texts), shape);
	}

	JsonNode list(List<String> texts, ValueShape shape) {
		ArrayNode list = NODES.arrayNode(texts.size());
		texts.forEach((text) -> list.add(value(text, shape.items())));
		return list;
	}

	static String only(List<String> texts) {
		for (int i = 1; i < texts.size(); i++) {
			if (!texts.get(i).equals(texts.get(0))) {
				throw MalformedValueException.repeated();
			}
		}
		return texts.get(0);
	}

}
