package dev.stoma.internal.openapi.schema;

import java.math.BigDecimal;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.support.options.Suggestions;
import dev.stoma.internal.support.schema.JsonNodes;
import dev.stoma.internal.support.schema.SchemaPattern;
import dev.stoma.internal.support.schema.TooCostlyException;
import org.jspecify.annotations.Nullable;

/**
 * Checks and copies the keywords of a schema that hold no other schema, in the form of
 * JSON Schema 2020-12.
 */
final class Constraints {

	private static final List<String> TYPES = List.of("string", "number", "integer", "boolean", "array", "object",
			"null");

	/** OpenAPI leaves formats open, so any other is only a note. */
	private static final Set<String> FORMATS = Set.of("date", "date-time", "time", "duration", "email", "hostname",
			"ipv4", "ipv6", "uri", "uri-reference", "uuid");

	private static final Pattern LITERAL_BRACE = Pattern.compile("(?<!\\\\)(?<!\\\\[pPu])\\{(?!\\d+(,\\d*)?})");

	private static final Pattern DECIMAL = Pattern.compile("-?\\d{1,30}(\\.\\d{1,30})?");

	private Constraints() {
	}

	/** Copies one keyword, unless it constrains nothing. */
	static void copy(Node keyword, Node schema, ObjectNode out) {
		String name = keyword.key();
		JsonNode value = keyword.json();
		switch (name) {
			case "type" -> copyType(keyword, schema, out);
			case "enum" -> copyEnum(keyword, schema, out.putArray(name));
			case "const", "dependentRequired" -> out.set(name, value);
			case "uniqueItems" -> out.put(name, keyword.flag(false));
			case "pattern" -> out.put(name, pattern(keyword, keyword.text()));
			case "format" -> copyFormat(value.asText(), schema, out);
			case "minimum" -> copyBound(keyword, schema, "exclusiveMinimum", out);
			case "maximum" -> copyBound(keyword, schema, "exclusiveMaximum", out);
			case "exclusiveMinimum", "exclusiveMaximum" -> {
				if (!value.isBoolean()) {
					out.set(name, number(keyword));
				}
			}
			case "multipleOf" -> {
				keyword.require(number(keyword).decimalValue().signum() > 0, "Give a number above 0");
				out.set(name, value);
			}
			case "minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties", "minContains",
					"maxContains" -> {
				keyword.require(value.canConvertToExactIntegral() && value.decimalValue().signum() >= 0,
						"Give a whole number from 0, without quotes");
				out.put(name, value.canConvertToInt() ? value.intValue() : Integer.MAX_VALUE);
			}
			default -> {
				// A description, an example or an extension.
			}
		}
	}

	private static void copyType(Node keyword, Node schema, ObjectNode out) {
		List<String> types = Composition.types(schema);
		for (String type : types) {
			keyword.require(!type.equals("file"),
					"OpenAPI 3 has no type 'file'. Write 'type: string' and 'format: binary'");
			keyword.require(TYPES.contains(type),
					"There is no type '" + type + "'. " + Suggestions.remedy(type, TYPES));
		}
		if (types.size() == 1) {
			out.put("type", types.get(0));
		}
		else {
			types.forEach(out.putArray("type")::add);
		}
	}

	/**
	 * Generators leave null out of a nullable list, and quote the values of a numeric
	 * one.
	 */
	private static void copyEnum(Node keyword, Node schema, ArrayNode values) {
		List<String> types = Composition.types(schema);
		boolean numeric = !types.contains("string") && (types.contains("integer") || types.contains("number"));
		for (Node item : keyword.items()) {
			JsonNode value = item.json();
			values.add((numeric && value.isTextual() && DECIMAL.matcher(value.asText()).matches())
					? JsonNodes.of(new BigDecimal(value.asText())) : value);
		}
		if (types.contains("null") && keyword.items().stream().noneMatch((item) -> item.json().isNull())) {
			values.addNull();
		}
	}

	private static void copyFormat(String format, Node schema, ObjectNode out) {
		if (FORMATS.contains(format)) {
			out.put("format", format);
		}
		else if (format.equals("int32") || format.equals("int64")) {
			long max = format.equals("int32") ? Integer.MAX_VALUE : Long.MAX_VALUE;
			if (!schema.has("minimum")) {
				out.put("minimum", -max - 1);
			}
			if (!schema.has("maximum")) {
				out.put("maximum", max);
			}
		}
	}

	/** In version 3.0, a flag beside the bound makes it exclusive. */
	private static void copyBound(Node bound, Node schema, String exclusive, ObjectNode out) {
		out.set(schema.json().path(exclusive).booleanValue() ? exclusive : bound.key(), number(bound));
	}

	private static JsonNode number(Node keyword) {
		keyword.require(keyword.json().isNumber(), "Give a number, without quotes");
		return keyword.json();
	}

	/** The pattern, with what only JavaScript accepts put in Java's words if need be. */
	static String pattern(Node place, String regex) {
		if (problemOf(regex) == null) {
			return regex;
		}
		String mended = LITERAL_BRACE.matcher(regex.replace("[^]", "[\\s\\S]"))
			.replaceAll("\\\\{")
			.replaceAll("\\\\u\\{", "\\\\x{")
			.replaceAll("(\\[[^]\\[\\\\]*)\\[", "$1\\\\[");
		place.require(problemOf(mended) == null,
				"This is not a regular expression: " + problemOf(regex) + ". Correct it");
		return mended;
	}

	private static @Nullable String problemOf(String regex) {
		try {
			// A first match builds the matcher, which no request should wait for.
			new SchemaPattern(regex).matches("");
			return null;
		}
		catch (PatternSyntaxException ex) {
			return ex.getDescription();
		}
		catch (TooCostlyException ex) {
			return null;
		}
	}

}
