package dev.stoma.internal.policy.validation;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

import com.fasterxml.jackson.databind.JsonNode;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SchemaRegistryConfig;
import com.networknt.schema.SpecificationVersion;
import com.networknt.schema.path.PathType;
import dev.stoma.PolicyContext;
import dev.stoma.internal.support.body.BodyFault;
import dev.stoma.internal.support.body.ContentCodings;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.schema.JsonNodes;
import dev.stoma.internal.support.schema.SchemaKeywords;
import dev.stoma.internal.support.schema.SchemaPattern;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.constructor.SafeConstructor;

import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.io.Resource;
import org.springframework.util.Assert;

/**
 * Reads, checks and compiles a JSON Schema and all that it refers to. Nothing comes from
 * the network.
 */
public final class SchemaCompiler {

	private static final Map<SpecificationVersion, SchemaCheck> META_SCHEMAS = new ConcurrentHashMap<>();

	private static final Pattern REMOTE = Pattern.compile("(?i)(?!classpath:|file:/(?!/[^/]))[a-z][a-z0-9+.-]+:.*");

	private static final Pattern ON_CLASS_PATH = Pattern
		.compile("(?s)(classpath:|resource:|https?://json-schema\\.org/).*");

	private static final Pattern META_SCHEMA = Pattern
		.compile("(classpath:|https?://json-schema\\.org/)draft[/-][\\d-]+/(schema|meta/[a-z-]+)#?");

	private final PolicyContext context;

	private SchemaCompiler(PolicyContext context) {
		this.context = context;
	}

	public static Schema compile(Object source, PolicyContext context) {
		try {
			return new SchemaCompiler(context).compile(source);
		}
		catch (RuntimeException ex) {
			throw context.fault("schema",
					"The schema cannot be used. " + NestedExceptionUtils.getMostSpecificCause(ex).getMessage());
		}
		catch (StackOverflowError ex) {
			throw context.fault("schema", "The schema refers to itself without end. Check each $ref");
		}
	}

	private Schema compile(Object source) {
		SchemaRegistry registry = SchemaRegistry
			.withDefaultDialect(SpecificationVersion.DRAFT_2020_12, (builder) -> builder
				.schemaRegistryConfig(config(true))
				.schemaLoader((loader) -> loader.allow((location) -> mayLoad(location.toString()))
					.resourceLoaders((loaders) -> loaders
						.add((location) -> () -> new ByteArrayInputStream(Json.bytes(read(location.toString())))))));
		Schema schema;
		if (!(source instanceof String text)) {
			schema = registry.getSchema(checked(source));
		}
		else if (text.strip().matches("(?s)[{\\[].*|true|false")) {
			schema = registry.getSchema(checked(Json.parse(text)));
		}
		else {
			String location = text.strip().replaceFirst("^file:(?!/)", "");
			Assert.isTrue(!location.isEmpty(), "It is empty");
			boolean path = !location.startsWith("classpath:") && !location.startsWith("file:")
					&& !REMOTE.matcher(location).matches();
			String uri = path ? Path.of(location).toAbsolutePath().toUri().toString() : location;
			schema = registry.getSchema(SchemaLocation.of(uri), read(uri));
		}
		schema.initializeValidators();
		// A trial run loads messages off the event loop, and finds a $ref cycle.
		new SchemaCheck(schema).errors(JsonNodes.of(Map.of()));
		return schema;
	}

	/**
	 * The library reads the class path by itself, also for any path at json-schema.org.
	 * The context must have its say.
	 */
	private boolean mayLoad(String location) {
		if (ON_CLASS_PATH.matcher(location).matches() && !META_SCHEMA.matcher(location).matches()) {
			this.context.resource("classpath:" + location.substring(location.indexOf(':') + 1));
		}
		return true;
	}

	private JsonNode read(String location) {
		Assert.isTrue(!REMOTE.matcher(location).matches(), () -> "'" + location.replaceFirst("//[^/]*@", "//")
				+ "' is not fetched. Save it as a file or on the class path, and refer to that");
		Resource resource = this.context.resource(location);
		try {
			String text = ContentCodings.text(resource.getContentAsByteArray(), null);
			boolean yaml = location.endsWith(".yml") || location.endsWith(".yaml");
			return checked(yaml ? new Yaml(new SafeConstructor(new LoaderOptions())).load(text) : Json.parse(text));
		}
		catch (IOException ex) {
			throw new IllegalArgumentException("'" + location + "' cannot be read. Check the location");
		}
		catch (BodyFault ex) {
			throw new IllegalArgumentException("'" + location + "' is not JSON in UTF-8: " + ex.getMessage());
		}
	}

	/**
	 * Checks against the meta-schema, since networknt ignores a misspelt type or a
	 * misplaced list.
	 */
	private JsonNode checked(@Nullable Object schema) {
		JsonNode node = JsonNodes.of(schema);
		SpecificationVersion version = SpecificationVersion.fromSchemaNode(node)
			.orElse(SpecificationVersion.DRAFT_2020_12);
		List<String> errors = META_SCHEMAS.computeIfAbsent(version, SchemaCompiler::metaSchema).errors(node);
		Assert.isTrue(errors.isEmpty(), () -> "It is not a valid JSON Schema: " + String.join("; ", errors));
		SchemaKeywords.findMisspellings(node, (problem) -> this.context.doubtUnless(false, "schema", problem));
		return node;
	}

	private static SchemaCheck metaSchema(SpecificationVersion version) {
		return new SchemaCheck(
				SchemaRegistry.withDefaultDialect(version, (builder) -> builder.schemaRegistryConfig(config(false)))
					.getSchema(SchemaLocation.of(version.getDialectId())));
	}

	private static SchemaRegistryConfig config(boolean assertFormats) {
		return SchemaRegistryConfig.builder()
			.formatAssertionsEnabled(assertFormats)
			.pathType(PathType.JSON_POINTER)
			.locale(Locale.ENGLISH)
			.regularExpressionFactory(SchemaPattern::new)
			.build();
	}

}
