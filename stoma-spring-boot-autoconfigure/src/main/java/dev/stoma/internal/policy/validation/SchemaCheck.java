package dev.stoma.internal.policy.validation;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.Error;
import com.networknt.schema.ExecutionConfig;
import com.networknt.schema.ExecutionContext;
import com.networknt.schema.Schema;
import dev.stoma.GatewayExchange;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.StringUtils;

/**
 * Checks a body against a compiled JSON Schema, at a cost that the body's size bounds.
 */
public final class SchemaCheck implements BodyCheck {

	/** Past a double's range. Arithmetic takes time that grows with the exponent. */
	private static final int MAX_SCALE = 400;

	private static final int MAX_ERROR_LENGTH = 300;

	private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

	private final Schema schema;

	private final ExecutionConfig config;

	public SchemaCheck(Schema schema) {
		this.schema = schema;
		this.config = schema.createExecutionContext().getExecutionConfig();
	}

	@Override
	public Mono<List<String>> validate(@Nullable Object body, GatewayExchange exchange) {
		try {
			return Mono.just(errors(node(body)));
		}
		catch (TooCostly ex) {
			return Mono.just(List.of(String.valueOf(ex.getMessage())));
		}
	}

	List<String> errors(JsonNode value) {
		ExecutionContext context = new ExecutionContext(this.config) {
			@Override
			public void addError(Error error) {
				// Bounds memory. A full list has already failed the body.
				if (getErrors().size() < ValidationHandler.MAX_ERRORS) {
					super.addError(error);
				}
			}
		};
		this.schema.validate(context, value);
		return context.getErrors()
			.stream()
			.limit(ValidationHandler.MAX_ERRORS)
			.map(SchemaCheck::describe)
			.distinct()
			.toList();
	}

	private static String describe(Error error) {
		String pointer = error.getInstanceLocation().toString();
		return StringUtils.truncate(pointer.isEmpty() ? error.getMessage() : pointer + ": " + error.getMessage(),
				MAX_ERROR_LENGTH);
	}

	static JsonNode node(@Nullable Object value) {
		if (value instanceof Map<?, ?> map) {
			ObjectNode object = NODES.objectNode();
			map.forEach((name, field) -> object.set(String.valueOf(name), node(field)));
			return object;
		}
		if (value instanceof List<?> list) {
			ArrayNode array = NODES.arrayNode(list.size());
			list.forEach((item) -> array.add(node(item)));
			return array;
		}
		if (value instanceof Number number) {
			return number(number);
		}
		if (value instanceof Boolean flag) {
			return NODES.booleanNode(flag);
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
			throw new TooCostly("a number has an exponent or fraction of more than " + MAX_SCALE + " places");
		}
		return (exact.scale() == 0) ? NODES.numberNode(exact.toBigInteger()) : DecimalNode.valueOf(exact);
	}

	/** Fails a body outright, whichever keyword was looking at it. */
	static final class TooCostly extends RuntimeException {

		private static final long serialVersionUID = 1L;

		TooCostly(String message) {
			super(message, null, false, false);
		}

	}

}
