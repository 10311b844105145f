package dev.stoma.internal.support.schema;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import org.jspecify.annotations.Nullable;

/** Turns parsed JSON into the nodes that the validator reads. */
public final class JsonNodes {

	/** Past a double's range. Arithmetic takes time that grows with the exponent. */
	private static final int MAX_SCALE = 400;

	private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

	private JsonNodes() {
	}

	/**
	 * The node for a tree of maps, lists and plain values.
	 * @throws TooCostlyException for a number with a huge exponent
	 */
	public static JsonNode of(@Nullable Object value) {
		if (value instanceof String text) {
			return NODES.textNode(text);
		}
		if (value instanceof Number number) {
			return number(number);
		}
		if (value instanceof Boolean flag) {
			return NODES.booleanNode(flag);
		}
		if (value instanceof Map<?, ?> map) {
			ObjectNode object = NODES.objectNode();
			map.forEach((name, field) -> object.set(String.valueOf(name), of(field)));
			return object;
		}
		if (value instanceof List<?> list) {
			ArrayNode array = NODES.arrayNode(list.size());
			list.forEach((item) -> array.add(of(item)));
			return array;
		}
		return (value != null) ? NODES.textNode(value.toString()) : NODES.nullNode();
	}

	private static JsonNode number(Number number) {
		if (number instanceof Integer) {
			return NODES.numberNode(number.intValue());
		}
		if (number instanceof Long) {
			return NODES.numberNode(number.longValue());
		}
		BigDecimal exact = (number instanceof BigDecimal decimal) ? decimal : new BigDecimal(number.toString());
		if (Math.abs(exact.scale()) > MAX_SCALE) {
			throw new TooCostlyException("a number has an exponent or fraction of more than " + MAX_SCALE + " places");
		}
		return (exact.scale() == 0) ? integer(exact.toBigInteger()) : DecimalNode.valueOf(exact);
	}

	/**
	 * The narrowest node, which is what Jackson's parser makes. Nodes of different widths
	 * are not equal.
	 */
	public static JsonNode integer(BigInteger value) {
		if (value.bitLength() < Integer.SIZE) {
			return NODES.numberNode(value.intValue());
		}
		return (value.bitLength() < Long.SIZE) ? NODES.numberNode(value.longValue()) : NODES.numberNode(value);
	}

}
