package dev.stoma.internal.openapi.schema;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.ExecutionConfig;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SchemaRegistryConfig;
import com.networknt.schema.dialect.Dialect;
import com.networknt.schema.dialect.Dialects;
import com.networknt.schema.path.PathType;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.support.schema.SchemaKeywords;
import dev.stoma.internal.support.schema.SchemaPattern;
import org.jspecify.annotations.Nullable;

/**
 * Compiles a document's schemas as they apply to requests, each once. They are first
 * translated to plain JSON Schema, which settles what the validator's OpenAPI dialects
 * leave open: a read-only property is not required, {@code nullable} reaches through
 * {@code allOf}, and a discriminator alone decides among its alternatives.
 */
public final class RequestSchemas {

	/** How many schemas one value may have to pass through {@code $ref} and the like. */
	private static final int MAX_EXPANSION = 50_000;

	private static final int MAX_CHAIN = 200;

	private static final Set<String> APPLIED_IN_PLACE = Set.of("not", "if", "then", "else");

	private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

	private final Document document;

	private final Composition composition;

	private final LinkKeyword keyword = new LinkKeyword();

	private final SchemaRegistry registry;

	private final ExecutionConfig config;

	private final Map<Variant, Unit> units = new HashMap<>();

	private final Map<Node, Optional<Discriminator>> discriminators = new HashMap<>();

	private final Map<String, Schema> formats = new HashMap<>();

	private final Deque<Unit> undefined = new ArrayDeque<>();

	public RequestSchemas(Document document) {
		this.document = document;
		this.composition = new Composition(document);
		this.registry = SchemaRegistry.withDefaultDialect(
				Dialect.builder(Dialects.getDraft202012())
					.keyword(this.keyword)
					.format(new EmailFormat())
					.formats(Rfc3339Format.all())
					.build(),
				(builder) -> builder.schemaRegistryConfig(SchemaRegistryConfig.builder()
					.formatAssertionsEnabled(true)
					.pathType(PathType.JSON_POINTER)
					.locale(Locale.ENGLISH)
					.regularExpressionFactory(SchemaPattern::new)
					.build()));
		Schema trial = this.registry.getSchema(NODES.objectNode().put("type", "string"));
		this.config = trial.createExecutionContext().getExecutionConfig();
		// Loads the messages, which a request would do on an event loop.
		trial.validate(NODES.nullNode()).get(0).getMessage();
	}

	/** Compiles a schema and all that it refers to. */
	public CompiledSchema compile(Node schema) {
		Unit unit = unit(schema, Set.of(), false);
		List<Unit> defined = new ArrayList<>();
		// A queue, as references can chain further than the stack reaches.
		while (!this.undefined.isEmpty()) {
			Unit next = this.undefined.remove();
			Variant variant = next.variant;
			define(next.compiled,
					translate(variant.schema, new Scope(next, variant.readOnly, variant.schema), variant.asParent));
			defined.add(next);
		}
		defined.forEach((each) -> expansion(each, new HashSet<>()));
		return unit.compiled;
	}

	private CompiledSchema define(CompiledSchema compiled, JsonNode translated) {
		Schema schema = this.registry.getSchema(translated);
		schema.initializeValidators();
		compiled.define(schema, new QuickChecks(this.keyword::target, this::format).of(translated));
		return compiled;
	}

	private Predicate<String> format(String name) {
		Schema schema = this.formats.computeIfAbsent(name,
				(key) -> this.registry.getSchema(NODES.objectNode().put("format", name)));
		return (text) -> schema.validate(NODES.textNode(text)).isEmpty();
	}

	private Unit unit(Node schema, Set<String> readOnly, boolean asParent) {
		return this.units.computeIfAbsent(new Variant(schema, readOnly, asParent), (variant) -> {
			Unit unit = new Unit(variant, new CompiledSchema(this.config));
			this.undefined.add(unit);
			return unit;
		});
	}

	/**
	 * Refuses a schema that applies itself to the same value, as checking would never
	 * end.
	 */
	private static long expansion(Unit unit, Set<Unit> chain) {
		if (unit.expansion == 0) {
			Node schema = unit.variant.schema;
			schema.require(chain.add(unit),
					"This schema refers to itself without end. It may do so only inside 'properties' or 'items'");
			schema.require(chain.size() < MAX_CHAIN,
					"More than " + MAX_CHAIN + " schemas extend each other here. Flatten some");
			long total = 1 + unit.inPlace.stream().mapToLong((each) -> expansion(each, chain)).sum()
					+ unit.choices.stream().mapToLong((each) -> expansion(each, chain)).max().orElse(0);
			schema.require(total <= MAX_EXPANSION,
					"This expands to more than " + MAX_EXPANSION + " schemas for one value. Remove the repeated $refs");
			chain.remove(unit);
			unit.expansion = total;
		}
		return unit.expansion;
	}

	/**
	 * @param asParent whether to leave out the choice among subtypes, since one of them
	 * is extending it
	 */
	private JsonNode translate(Node schema, Scope outer, boolean asParent) {
		if (schema.json().isBoolean()) {
			return schema.json();
		}
		schema.require(schema.json().isObject(), "Give a schema here, as in {type: string}");
		ObjectNode out = NODES.objectNode();
		Node target = this.document.target(schema);
		// springdoc's way to say that a reference may be null. Read strictly, nothing
		// would fit.
		boolean nullableLink = target != null && Composition.types(schema).equals(List.of("null"));
		if (target == null || !(this.document.isVersion30() || nullableLink)) {
			Scope scope = outer.with(schema.has("required") || schema.has("allOf") || schema.has("oneOf")
					|| schema.has("anyOf") || target != null ? this.composition.readOnlyProperties(schema) : Set.of());
			Discriminator discriminator = asParent ? null : discriminator(schema);
			String chosen = (asParent || discriminator != null) ? Discriminator.alternativesKeyword(schema) : "";
			for (Node each : schema.children()) {
				if ((each.exists() || each.key().equals("const")) && !each.key().equals(chosen)) {
					translate(each, schema, scope, out);
				}
			}
			if (discriminator != null) {
				addLink(out, choose(discriminator, schema, scope));
			}
			if (target != null) {
				addLink(out, new LinkKeyword.Direct(link(target, scope).compiled));
			}
		}
		else {
			addLink(out, new LinkKeyword.Direct(link(target, outer).compiled));
		}
		return (schema.get("nullable").flag(false) || nullableLink) ? orNull(out) : out;
	}

	private void translate(Node keyword, Node schema, Scope scope, ObjectNode out) {
		String name = keyword.key();
		switch (name) {
			case "required" -> {
				keyword.require(keyword.json().isArray(),
						"List the names of the required properties here. To require this property, name it in the 'required' of the object that has it");
				keyword.items()
					.stream()
					.map(Node::text)
					.filter((property) -> !scope.readOnly.contains(property))
					.forEach(out.putArray(name)::add);
			}
			case "allOf", "anyOf", "oneOf", "prefixItems" -> {
				Scope inner = name.equals("prefixItems") ? Scope.NESTED : name.equals("allOf") ? scope : scope.apart();
				keyword.require(!keyword.items().isEmpty(), "List at least one schema, or remove this");
				out.putArray(name)
					.addAll(keyword.items().stream().map((each) -> translate(each, inner, false)).toList());
			}
			case "properties", "patternProperties", "dependentSchemas" -> {
				ObjectNode map = out.putObject(name);
				keyword.entries()
					.forEach((each) -> map.set(
							name.equals("patternProperties") ? Constraints.pattern(each, each.key()) : each.key(),
							translate(each, name.equals("dependentSchemas") ? scope.apart() : Scope.NESTED, false)));
			}
			default -> {
				if (SchemaKeywords.ONE_SCHEMA.contains(name)) {
					out.set(name, translate(keyword,
							APPLIED_IN_PLACE.contains(name) ? new Scope(scope.unit, Set.of(), null) : Scope.NESTED,
							false));
				}
				else {
					Constraints.copy(keyword, schema, out);
				}
			}
		}
	}

	private Unit link(Node target, Scope scope) {
		Unit unit = unit(target, required(target, scope.readOnly),
				scope.extending != null && isParentOf(target, scope.extending));
		if (scope.unit != null) {
			scope.unit.inPlace.add(unit);
		}
		return unit;
	}

	/**
	 * Those of the names that a schema asks for. Others would only make needless variants
	 * of it.
	 */
	private Set<String> required(Node schema, Set<String> names) {
		return names.isEmpty() ? names
				: this.composition.partsAndAlternatives(List.of(schema))
					.stream()
					.flatMap((part) -> part.get("required").children().stream())
					.map((name) -> name.json().asText())
					.filter(names::contains)
					.collect(Collectors.toSet());
	}

	/** Whether a schema can choose one that is, or extends, the other. */
	private boolean isParentOf(Node parent, Node child) {
		Discriminator discriminator = discriminator(parent);
		Collection<Node> subtypes = (discriminator != null) ? discriminator.choices().values()
				: parent.has("properties") ? Discriminator.alternatives(parent) : List.of();
		return !parent.equals(child)
				&& subtypes.stream().anyMatch((subtype) -> this.composition.parts(subtype).contains(child));
	}

	private @Nullable Discriminator discriminator(Node schema) {
		return (schema.has("discriminator") || schema.has("oneOf") || schema.has("anyOf")) ? this.discriminators
			.computeIfAbsent(schema, (key) -> Optional.ofNullable(Discriminator.of(key, this.composition)))
			.orElse(null) : null;
	}

	private LinkKeyword.Link choose(Discriminator discriminator, Node schema, Scope scope) {
		Map<String, CompiledSchema> choices = new LinkedHashMap<>();
		discriminator.choices().forEach((value, chosen) -> {
			Unit unit = unit(chosen, required(chosen, scope.readOnly), chosen.equals(schema));
			choices.put(value, unit.compiled);
			if (scope.unit != null) {
				scope.unit.choices.add(unit);
			}
		});
		CompiledSchema otherwise = null;
		if (!discriminator.exhaustive()) {
			ObjectNode any = NODES.objectNode();
			Discriminator.alternatives(schema)
				.forEach((each) -> any.withArrayProperty("anyOf").add(translate(each, scope.apart(), false)));
			otherwise = define(new CompiledSchema(this.config), any);
		}
		return LinkKeyword.choosing(discriminator.property(), choices, otherwise);
	}

	private void addLink(ObjectNode out, LinkKeyword.Link link) {
		ObjectNode holder = out.has(LinkKeyword.NAME) ? out.withArrayProperty("allOf").addObject() : out;
		holder.put(LinkKeyword.NAME, this.keyword.add(link));
	}

	private static JsonNode orNull(ObjectNode schema) {
		if (schema.path("type").isTextual()
				&& Stream.of("allOf", "anyOf", "oneOf", "not", "enum", "const", LinkKeyword.NAME)
					.noneMatch(schema::has)) {
			return schema.set("type", NODES.arrayNode().add(schema.get("type")).add("null"));
		}
		ObjectNode either = NODES.objectNode();
		either.putObject("if").put("type", "null");
		return either.set("else", schema);
	}

	/** A schema as it applies in one setting. */
	private record Variant(Node schema, Set<String> readOnly, boolean asParent) {
	}

	/**
	 * Where a schema stands.
	 *
	 * @param unit the unit whose value it checks; null if it checks a part of that value
	 * @param readOnly the value's read-only properties
	 * @param extending the schema that it is a part of by allOf
	 */
	private record Scope(@Nullable Unit unit, Set<String> readOnly, @Nullable Node extending) {

		static final Scope NESTED = new Scope(null, Set.of(), null);

		Scope with(Set<String> more) {
			return more.isEmpty() ? this : new Scope(this.unit,
					Stream.concat(this.readOnly.stream(), more.stream()).collect(Collectors.toSet()), this.extending);
		}

		Scope apart() {
			return new Scope(this.unit, this.readOnly, null);
		}

	}

	/** What is compiled as one schema. */
	private static final class Unit {

		final Variant variant;

		final CompiledSchema compiled;

		/** Those that it applies to its own value. */
		final List<Unit> inPlace = new ArrayList<>(0);

		/** Those of which a discriminator applies one. */
		final List<Unit> choices = new ArrayList<>(0);

		long expansion;

		Unit(Variant variant, CompiledSchema compiled) {
			this.variant = variant;
			this.compiled = compiled;
		}

	}

}
