package dev.stoma.internal.openapi;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Kind;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.openapi.schema.Subtypes;
import dev.stoma.internal.support.http.Percent;

/**
 * Copies a document for the gateway's clients: into one file, with the public paths, and
 * with only the served operations and what they refer to.
 */
final class PublicCopy {

	private static final Pattern PREFIX_VARIABLE = Pattern.compile("\\{([^{}:/]+)(?::[^/]*)?}");

	private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

	private final ServedApi served;

	private final Document document;

	private final InternalAddresses addresses;

	private final ObjectNode components = NODES.objectNode();

	/** The {@code $ref} for each object that has a place among the components. */
	private final Map<Node, String> references = new HashMap<>();

	private final Deque<Runnable> uncopied = new ArrayDeque<>();

	PublicCopy(ServedApi served) {
		this.served = served;
		this.document = served.api().document();
		this.addresses = new InternalAddresses(served);
	}

	/** The copy, without {@code servers}. */
	ObjectNode make() {
		Node root = this.document.root();
		ObjectNode out = NODES.objectNode();
		root.children()
			.stream()
			.filter((each) -> !List.of("openapi", "paths", "components", "tags").contains(each.key()))
			.forEach((each) -> copy(each, Kind.DOCUMENT, out));
		List<ApiOperation> operations = this.served.api()
			.operations()
			.values()
			.stream()
			.filter((each) -> this.served.operations().contains(each.name()))
			.toList();
		out.set("paths", paths(operations));
		if (root.has("tags")) {
			Set<String> hidden = tags(this.served.api().operations().values());
			hidden.removeAll(tags(operations));
			out.putArray("tags")
				.addAll(root.get("tags")
					.children()
					.stream()
					.filter((tag) -> !hidden.contains(tag.json().path("name").asText()))
					.map((tag) -> data(tag.json()))
					.toList());
		}
		Stream
			.concat(root.get("security").children().stream().flatMap((each) -> each.children().stream()).map(Node::key),
					operations.stream().flatMap(ApiOperation::schemes))
			.map(root.get("components").get("securitySchemes")::get)
			.filter(Node::exists)
			.forEach((scheme) -> reference(scheme, Kind.SECURITY_SCHEME));
		while (!this.uncopied.isEmpty()) {
			this.uncopied.remove().run();
		}
		return this.components.isEmpty() ? out : out.set("components", this.components);
	}

	private static Set<String> tags(Collection<ApiOperation> operations) {
		return operations.stream()
			.flatMap((each) -> each.node().get("tags").children().stream())
			.map((tag) -> tag.json().asText())
			.collect(Collectors.toCollection(HashSet::new));
	}

	private ObjectNode paths(List<ApiOperation> operations) {
		ObjectNode paths = NODES.objectNode();
		String prefix = PREFIX_VARIABLE.matcher(this.served.prefix()).replaceAll("{$1}");
		for (ApiOperation operation : operations) {
			String path = prefix + operation.path().key();
			if (!paths.has(path)) {
				ObjectNode item = paths.putObject(path);
				this.document.resolve(operation.path())
					.children()
					.stream()
					.filter((each) -> !Kind.METHODS.contains(each.key()))
					.forEach((each) -> copy(each, Kind.PATH_ITEM, item));
				PREFIX_VARIABLE.matcher(prefix)
					.results()
					.forEach((variable) -> item.withArrayProperty("parameters")
						.addObject()
						.put("name", variable.group(1))
						.put("in", "path")
						.put("required", true)
						.putObject("schema")
						.put("type", "string"));
			}
			paths.withObjectProperty(path).set(operation.node().key(), object(operation.node(), Kind.OPERATION));
		}
		return paths;
	}

	private JsonNode object(Node node, Kind kind) {
		if (!node.json().isObject()) {
			return data(node.json());
		}
		ObjectNode out = NODES.objectNode();
		Node target = this.document.target(node);
		if (target != null) {
			out.put("$ref", reference(target, kind));
		}
		node.children().forEach((each) -> copy(each, kind, out));
		if (kind == Kind.SCHEMA && node.has("discriminator")) {
			out.set("discriminator", discriminator(node));
		}
		return out;
	}

	/** Copies one entry of an object. */
	private void copy(Node entry, Kind owner, ObjectNode out) {
		String key = entry.key();
		Kind one = owner.one(key);
		Kind many = owner.many(key);
		if (isLeftOut(entry)) {
			return;
		}
		if (one != null) {
			out.set(key, object(entry, one));
		}
		else if (many != null && entry.json().isArray()) {
			out.putArray(key).addAll(entry.children().stream().map((each) -> object(each, many)).toList());
		}
		else if (many != null) {
			ObjectNode map = out.putObject(key);
			entry.children()
				.stream()
				.filter((each) -> !owner.isExtension(key, each.key()) && (many != Kind.LINK || leadsToServed(each)))
				.forEach((each) -> map.set(each.key(), object(each, many)));
		}
		else {
			// A client must send these values as they are.
			boolean exact = owner == Kind.SCHEMA && (key.equals("enum") || key.equals("const"));
			out.set(key, exact ? entry.json() : data(entry.json()));
		}
	}

	/**
	 * An extension with a URL is often another gateway's setting. A copied $ref needs no
	 * $id, which would misdirect it.
	 */
	private static boolean isLeftOut(Node entry) {
		return List.of("servers", "server", "$ref", "$dynamicRef", "$id").contains(entry.key())
				|| (entry.key().startsWith("x-") && entry.json().toString().contains("://"));
	}

	private boolean leadsToServed(Node link) {
		return this.served.operations().contains(this.document.resolve(link).json().path("operationId").asText());
	}

	/**
	 * Subtypes are part of the API though nothing may refer to them, and a copy may have
	 * another name.
	 */
	private JsonNode discriminator(Node schema) {
		ObjectNode out = NODES.objectNode()
			.put("propertyName", schema.json().path("discriminator").path("propertyName").asText());
		Subtypes.of(schema, this.document).forEach((value, subtype) -> {
			String reference = reference(subtype, Kind.SCHEMA);
			if (!reference.equals("#/components/schemas/" + value)
					|| schema.get("discriminator").get("mapping").has(value)) {
				out.withObjectProperty("mapping").put(value, reference);
			}
		});
		return out;
	}

	private JsonNode data(JsonNode value) {
		if (value.isArray()) {
			ArrayNode list = NODES.arrayNode(value.size());
			value.forEach((item) -> list.add(data(item)));
			return list;
		}
		if (value.isObject()) {
			ObjectNode map = NODES.objectNode();
			value.properties().forEach((entry) -> map.set(entry.getKey(), data(entry.getValue())));
			return map;
		}
		return value.isTextual() ? NODES.textNode(this.addresses.hide(value.textValue())) : value;
	}

	/**
	 * Gives an object a place among the components, under its own name unless another has
	 * that.
	 */
	private String reference(Node target, Kind kind) {
		return this.references.computeIfAbsent(target, (first) -> {
			String section = kind.section().isEmpty() ? "x-" + kind.name().toLowerCase(Locale.ROOT) : kind.section();
			ObjectNode copies = this.components.withObjectProperty(section);
			Node declared = this.document.root().get("components").get(section);
			String wanted = declared.get(target.key()).equals(target) ? target.key()
					: target.name().replaceAll("[^\\w.-]", "_");
			String free = wanted;
			for (int i = 2; copies.has(free) || (declared.has(free) && !declared.get(free).equals(target)); i++) {
				free = wanted + i;
			}
			String name = free;
			copies.putObject(name);
			this.uncopied.add(() -> copies.set(name, object(target, kind)));
			return "#/components/" + section + "/" + Percent.encode(name.replace("~", "~0").replace("/", "~1"));
		});
	}

}
