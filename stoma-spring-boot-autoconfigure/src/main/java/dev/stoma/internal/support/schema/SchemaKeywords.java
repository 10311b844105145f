package dev.stoma.internal.support.schema;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.internal.support.options.Suggestions;
import org.jspecify.annotations.Nullable;

/** The keywords of JSON Schema, which ignores any that it does not know. */
public final class SchemaKeywords {

	/** The keywords whose value is one schema. */
	public static final Set<String> ONE_SCHEMA = Set.of("items", "not", "if", "then", "else", "contains",
			"propertyNames", "additionalProperties", "unevaluatedItems", "unevaluatedProperties");

	/** The keywords whose value is a list or a map of schemas. */
	public static final Set<String> MANY_SCHEMAS = Set.of("properties", "patternProperties", "dependentSchemas",
			"allOf", "anyOf", "oneOf", "prefixItems", "$defs", "definitions");

	/** The usual keywords that make a value invalid. */
	public static final List<String> CHECKS = List.of("type", "enum", "const", "format", "pattern", "required",
			"minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf", "minLength", "maxLength",
			"minItems", "maxItems", "uniqueItems", "minProperties", "maxProperties", "items", "properties",
			"additionalProperties", "allOf", "anyOf", "oneOf");

	private SchemaKeywords() {
	}

	/**
	 * What is wrong with a key of an object if it is a slip for a keyword that the object
	 * lacks; otherwise null.
	 */
	public static @Nullable String misspelling(JsonNode object, String key, List<String> keywords) {
		String meant = Suggestions.slipFor(key, keywords);
		return (meant == null || object.has(meant)) ? null
				: "'" + key + "' is no keyword, and so checks nothing. Did you mean '" + meant + "'?";
	}

	/** The {@link #misspelling misspellings} in a schema and in those inside it. */
	public static void findMisspellings(JsonNode schema, Consumer<String> found) {
		for (Map.Entry<String, JsonNode> entry : schema.properties()) {
			if (ONE_SCHEMA.contains(entry.getKey())) {
				findMisspellings(entry.getValue(), found);
			}
			else if (MANY_SCHEMAS.contains(entry.getKey())) {
				entry.getValue().forEach((inner) -> findMisspellings(inner, found));
			}
			else {
				Optional.ofNullable(misspelling(schema, entry.getKey(), CHECKS)).ifPresent(found);
			}
		}
	}

}
