package dev.stoma.internal.openapi.schema;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.StreamSupport;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.stoma.internal.support.schema.SchemaPattern;
import org.jspecify.annotations.Nullable;

/**
 * Makes a {@link QuickCheck} of a translated schema.
 *
 * @param links gives the schema that a link leads to; null if a discriminator chooses it
 * @param formats gives the test of a format
 */
record QuickChecks(IntFunction<@Nullable CompiledSchema> links, Function<String, Predicate<String>> formats) {

	/** Any number with more places is refused by the validator. */
	private static final int MAX_SCALE = 100;

	private static final Set<String> OF_OBJECTS = Set.of("properties", "required", "additionalProperties");

	QuickCheck of(JsonNode schema) {
		if (schema.isBoolean()) {
			return schema.booleanValue() ? QuickCheck.ANYTHING : QuickCheck.UNSURE;
		}
		if (schema.size() == 2 && schema.has("else")
				&& schema.path("if").equals(JsonNodeFactory.instance.objectNode().put("type", "null"))) {
			QuickCheck otherwise = of(schema.get("else"));
			return (value, steps) -> value == null || otherwise.passes(value, steps);
		}
		List<QuickCheck> checks = new ArrayList<>();
		schema.properties()
			.stream()
			.filter((keyword) -> !OF_OBJECTS.contains(keyword.getKey()))
			.forEach((keyword) -> checks.add(keyword(keyword.getKey(), keyword.getValue())));
		if (OF_OBJECTS.stream().anyMatch(schema::has)) {
			checks.add(object(schema));
		}
		return all(checks);
	}

	private static QuickCheck all(List<QuickCheck> checks) {
		if (checks.contains(QuickCheck.UNSURE) || checks.size() == 1) {
			return (checks.size() == 1) ? checks.get(0) : QuickCheck.UNSURE;
		}
		QuickCheck[] each = checks.toArray(QuickCheck[]::new);
		return (value, steps) -> {
			for (QuickCheck check : each) {
				if (!check.passes(value, steps)) {
					return false;
				}
			}
			return true;
		};
	}

	private QuickCheck keyword(String name, JsonNode argument) {
		int count = argument.intValue();
		return switch (name) {
			case "type" -> type(argument);
			case "enum" -> oneOf(argument);
			case "minimum" -> number(argument, (order) -> order >= 0);
			case "maximum" -> number(argument, (order) -> order <= 0);
			case "exclusiveMinimum" -> number(argument, (order) -> order > 0);
			case "exclusiveMaximum" -> number(argument, (order) -> order < 0);
			case "minLength" -> text((text) -> text.codePointCount(0, text.length()) >= count);
			case "maxLength" -> text((text) -> text.length() <= count);
			case "pattern" -> text(new SchemaPattern(argument.asText())::matches);
			case "format" -> text(this.formats.apply(argument.asText()));
			case "minItems" -> (value, steps) -> !(value instanceof List<?> list) || list.size() >= count;
			case "maxItems" -> (value, steps) -> !(value instanceof List<?> list) || list.size() <= count;
			case "items" -> items(of(argument));
			case "allOf" -> all(StreamSupport.stream(argument.spliterator(), false).map(this::of).toList());
			case LinkKeyword.NAME -> link(this.links.apply(count));
			default -> QuickCheck.UNSURE;
		};
	}

	private static QuickCheck type(JsonNode type) {
		if (type.isArray()) {
			QuickCheck any = QuickCheck.UNSURE;
			for (JsonNode name : type) {
				QuickCheck earlier = any;
				QuickCheck next = type(name);
				any = (value, steps) -> earlier.passes(value, steps) || next.passes(value, steps);
			}
			return any;
		}
		return switch (type.asText()) {
			case "string" -> (value, steps) -> value instanceof String;
			case "integer" -> (value, steps) -> value instanceof Integer || value instanceof Long;
			case "number" -> (value, steps) -> value instanceof Number
					&& !(value instanceof BigDecimal exact && Math.abs(exact.scale()) > MAX_SCALE);
			case "boolean" -> (value, steps) -> value instanceof Boolean;
			case "array" -> (value, steps) -> value instanceof List;
			case "object" -> (value, steps) -> value instanceof Map;
			default -> (value, steps) -> value == null;
		};
	}

	private static QuickCheck oneOf(JsonNode values) {
		Set<String> texts = StreamSupport.stream(values.spliterator(), false)
			.filter(JsonNode::isTextual)
			.map(JsonNode::asText)
			.collect(Collectors.toSet());
		return (value, steps) -> value instanceof String && texts.contains(value);
	}

	private static QuickCheck number(JsonNode bound, IntPredicate order) {
		BigDecimal limit = bound.decimalValue();
		return (value, steps) -> {
			if (value instanceof Integer || value instanceof Long) {
				return order.test(BigDecimal.valueOf(((Number) value).longValue()).compareTo(limit));
			}
			return (value instanceof BigDecimal exact)
					? Math.abs(exact.scale()) <= MAX_SCALE && order.test(exact.compareTo(limit))
					: !(value instanceof Number);
		};
	}

	private static QuickCheck text(Predicate<String> test) {
		return (value, steps) -> !(value instanceof String text) || test.test(text);
	}

	private static QuickCheck items(QuickCheck item) {
		return (value, steps) -> {
			if (value instanceof List<?> list) {
				for (int i = 0; i < list.size(); i++) {
					if (!item.passes(list.get(i), steps)) {
						return false;
					}
				}
			}
			return true;
		};
	}

	private static QuickCheck link(@Nullable CompiledSchema target) {
		return (target == null) ? QuickCheck.UNSURE
				: (value, steps) -> --steps.left >= 0 && target.quick().passes(value, steps);
	}

	/**
	 * It goes by the value's properties, so those that a request leaves out cost nothing.
	 */
	private QuickCheck object(JsonNode schema) {
		Map<String, QuickCheck> properties = new HashMap<>();
		schema.path("properties")
			.properties()
			.forEach((property) -> properties.put(property.getKey(), of(property.getValue())));
		QuickCheck others = schema.has("additionalProperties") ? of(schema.get("additionalProperties"))
				: QuickCheck.ANYTHING;
		String[] required = StreamSupport.stream(schema.path("required").spliterator(), false)
			.map(JsonNode::asText)
			.toArray(String[]::new);
		return (value, steps) -> {
			if (!(value instanceof Map<?, ?> map)) {
				return true;
			}
			for (String name : required) {
				if (!map.containsKey(name)) {
					return false;
				}
			}
			// An unmodifiable map would wrap each entry for an iterator.
			boolean[] sure = { true };
			map.forEach(
					(name, field) -> sure[0] = sure[0] && properties.getOrDefault(name, others).passes(field, steps));
			return sure[0];
		};
	}

}
