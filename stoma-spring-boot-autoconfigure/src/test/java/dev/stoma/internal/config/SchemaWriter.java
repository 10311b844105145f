package dev.stoma.internal.config;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.PolicyFactory;
import dev.stoma.Template;
import dev.stoma.Upstream;
import dev.stoma.internal.support.options.UpstreamOptions;

import org.springframework.core.ResolvableType;
import org.springframework.util.unit.DataSize;

/**
 * Describes, as JSON Schema, what the binder accepts in its usual spelling.
 */
final class SchemaWriter {

	private final Map<String, Object> definitions = new TreeMap<>();

	Map<String, Object> write() {
		define("placeholder", map("type", "string", "pattern", "\\$\\{.+\\}"));
		define("duration",
				orPlaceholder(map("type", "string", "pattern", "^(0|\\d+ ?(ns|us|ms|s|m|h|d)|P.+)$"), map("const", 0)));
		define("size", orPlaceholder(map("type", List.of("string", "integer"), "pattern", "^\\d+ ?([KMGT]i?B|B)?$")));
		define("upstream", map("anyOf", List.of(map("type", "string"), options(UpstreamOptions.class))));
		define("route", options(RouteOptions.class));
		definePolicies();
		Map<String, Object> stoma = properties(StomaSettings.class);
		stoma.putAll(properties(Sections.class));
		return map("$schema", "http://json-schema.org/draft-07/schema#", "title", "Stoma for Spring Boot", "type",
				"object", "properties", map("stoma", closed(stoma)), "definitions", this.definitions);
	}

	private void definePolicies() {
		List<Object> types = new ArrayList<>();
		List<Object> cases = new ArrayList<>();
		BuiltInPolicies.factories().stream().sorted(Comparator.comparing(PolicyFactory::type)).forEach((factory) -> {
			Map<String, Object> properties = new LinkedHashMap<>();
			BindableOption.of(CommonOptions.class).keySet().forEach((name) -> properties.put(name, true));
			properties.putAll(properties(factory.optionsType()));
			define("policy." + factory.type(), closed(properties));
			types.add(map("const", factory.type(), "description", OptionDocs.description(factory.optionsType())));
			cases.add(
					map("if", map("required", List.of("type"), "properties", map("type", map("const", factory.type()))),
							"then", ref("policy." + factory.type())));
		});
		// Any other name may be a definition, a bean or a custom type.
		types.add(map("type", "string"));
		define("type", map("anyOf", types));
		Map<String, Object> common = properties(CommonOptions.class);
		common.put("type", ref("type"));
		define("policy",
				map("anyOf", List.of(ref("type"), map("type", "object", "properties", common, "allOf", cases))));
	}

	private Map<String, Object> properties(Class<?> type) {
		Map<String, Object> properties = new LinkedHashMap<>();
		BindableOption.of(type).forEach((name, option) -> {
			Map<String, Object> schema = map("description", OptionDocs.description(option.field()), "default",
					OptionDocs.defaultValue(type, option));
			schema.values().removeIf((value) -> value == null || value.equals(""));
			Map<String, Object> shape = option.isBean() ? map("type", "string") : shape(option.type());
			// Draft 7 ignores whatever stands beside a reference.
			schema.putAll(shape.containsKey("$ref") ? map("allOf", List.of(shape)) : shape);
			properties.put(name, schema);
		});
		return properties;
	}

	private Map<String, Object> shape(ResolvableType type) {
		Class<?> raw = type.toClass();
		String defined = Map
			.<Class<?>, String>of(Policy.class, "policy", Upstream.class, "upstream", RouteOptions.class, "route",
					Duration.class, "duration", DataSize.class, "size")
			.get(raw);
		if (defined != null) {
			return ref(defined);
		}
		if (Collection.class.isAssignableFrom(raw)) {
			Map<String, Object> item = shape(type.asCollection().getGeneric(0));
			Map<String, Object> list = map("type", "array", "items", item);
			return map("anyOf", "string".equals(item.get("type")) ? List.of(list, item)
					: List.of(list, item, map("type", "string", "pattern", ",|\\$\\{")));
		}
		if (Map.class.isAssignableFrom(raw)) {
			return map("type", "object", "additionalProperties", shape(type.asMap().getGeneric(1)));
		}
		if (OptionsBinder.SHORT_FORMS.containsKey(raw)) {
			return map("anyOf", List.of(map("type", "string"), options(raw)));
		}
		if (Scalars.isClientBean(raw)) {
			return map("type", "string");
		}
		if (raw == Object.class || raw == Template.class) {
			return map();
		}
		return Scalars.isSingle(raw) ? single(raw) : options(raw);
	}

	private static Map<String, Object> single(Class<?> type) {
		if (type.isEnum()) {
			return orPlaceholder(map("enum", Scalars.choices(type)));
		}
		if (type == boolean.class || type == Boolean.class) {
			return orPlaceholder(map("type", "boolean"));
		}
		if (type.isPrimitive() || Number.class.isAssignableFrom(type)) {
			return orPlaceholder(map("type", Scalars.isWhole(type) ? "integer" : "number"));
		}
		return map("type", List.of("string", "number", "boolean"));
	}

	private Map<String, Object> options(Class<?> type) {
		return closed(properties(type));
	}

	private static Map<String, Object> closed(Map<String, Object> properties) {
		return map("type", "object", "additionalProperties", false, "properties", properties);
	}

	private static Map<String, Object> orPlaceholder(Object... shapes) {
		return map("anyOf", Stream.concat(Stream.of(shapes), Stream.of(ref("placeholder"))).toList());
	}

	private void define(String name, Map<String, Object> schema) {
		this.definitions.put(name, schema);
	}

	private static Map<String, Object> ref(String name) {
		return map("$ref", "#/definitions/" + name);
	}

	static Map<String, Object> map(Object... keysAndValues) {
		Map<String, Object> map = new LinkedHashMap<>();
		for (int i = 0; i < keysAndValues.length; i += 2) {
			map.put((String) keysAndValues[i], keysAndValues[i + 1]);
		}
		return map;
	}

}
