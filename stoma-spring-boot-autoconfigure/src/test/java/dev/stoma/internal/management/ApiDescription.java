package dev.stoma.internal.management;

import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.stoma.internal.support.body.Json;
import dev.stoma.testing.Reply;
import org.yaml.snakeyaml.Yaml;

import org.springframework.core.io.ClassPathResource;
import org.springframework.util.function.ThrowingSupplier;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Holds answers to {@code openapi.json}, so that every test of the API also tests its
 * description.
 */
final class ApiDescription {

	static final JsonNode DOCUMENT = ThrowingSupplier.of(() -> Json.mapper()
		.<JsonNode>valueToTree(new Yaml().load(new ClassPathResource("dev/stoma/internal/management/api/openapi.yaml")
			.getContentAsString(StandardCharsets.UTF_8))))
		.get();

	private static final Map<JsonNode, Schema> SCHEMAS = new ConcurrentHashMap<>();

	private ApiDescription() {
	}

	/**
	 * @param path as under {@code api}, with any query
	 */
	static void check(String method, String path, Reply reply) {
		String bare = "/" + path.split("\\?", 2)[0];
		JsonNode operation = DOCUMENT.get("paths")
			.propertyStream()
			.filter((entry) -> bare.matches(entry.getKey().replaceAll("\\{\\w+}", "[^/]+")))
			.map((entry) -> entry.getValue().path(method.toLowerCase(Locale.ROOT)))
			.findFirst()
			.orElse(MissingNode.getInstance());
		if (operation.isMissingNode()) {
			assertThat(reply.status()).as("%s %s is not described", method, path).isBetween(400, 499);
			return;
		}
		JsonNode response = operation.get("responses").get(Integer.toString(reply.status()));
		if (response == null) {
			assertThat(reply.status()).as("The status of %s %s is not described: %s", method, path, reply.text())
				.isIn(400, 401, 413, 415);
			response = operation.get("responses").get("default");
		}
		if (String.valueOf(reply.headers().getContentType()).contains("json")) {
			JsonNode schema = resolved(response).at("/content/application~1json/schema");
			JsonNode body = ThrowingSupplier.of(() -> Json.mapper().readTree(reply.text())).get();
			assertThat(SCHEMAS.computeIfAbsent(schema, ApiDescription::compile).validate(body))
				.as("%s %s: %s", method, path, reply.text())
				.isEmpty();
			checkAllDescribed(body, schema, method + " " + path);
		}
	}

	private static Schema compile(JsonNode schema) {
		ObjectNode root = schema.deepCopy();
		root.set("$defs", DOCUMENT.at("/components/schemas"));
		return SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
			.getSchema(root.toString().replace("#/components/schemas/", "#/$defs/"));
	}

	private static JsonNode resolved(JsonNode node) {
		return node.has("$ref") ? DOCUMENT.at(node.get("$ref").asText().substring(1)) : node;
	}

	/**
	 * The description lets later releases add fields, so a validator would miss one that
	 * it lacks.
	 */
	private static void checkAllDescribed(JsonNode value, JsonNode schema, String place) {
		Map<String, JsonNode> fields = new HashMap<>();
		for (JsonNode part = schema.has("oneOf") ? schema.get("oneOf").get(0) : schema;; part = resolved(part)) {
			part.path("properties")
				.propertyStream()
				.forEach((field) -> fields.putIfAbsent(field.getKey(), field.getValue()));
			if (!part.has("$ref")) {
				break;
			}
		}
		if (value.isArray() && schema.has("items")) {
			value.forEach((item) -> checkAllDescribed(item, schema.get("items"), place));
		}
		if (value.isObject() && !fields.isEmpty()) {
			assertThat(fields.keySet()).as(place).containsAll(value.propertyStream().map(Map.Entry::getKey).toList());
			value.propertyStream()
				.forEach((field) -> checkAllDescribed(field.getValue(), fields.get(field.getKey()),
						place + " " + field.getKey()));
		}
	}

}
