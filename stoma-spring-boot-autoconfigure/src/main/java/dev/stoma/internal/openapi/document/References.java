package dev.stoma.internal.openapi.document;

import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.options.Suggestions;
import dev.stoma.internal.support.schema.SchemaKeywords;
import org.jspecify.annotations.Nullable;

/**
 * Finds the target of every {@code $ref} in a document, reading neighbouring files as it
 * goes.
 */
final class References {

	private static final int MAX_FILES = 5000;

	private final Consumer<Path> beforeReading;

	private final Map<String, Node> files = new LinkedHashMap<>();

	private final Map<Node, Node> targets = new LinkedHashMap<>();

	/** Schemas by their {@code $id}. */
	private final Map<String, Node> ids = new HashMap<>();

	/** Schemas by their {@code $anchor}, for each file or schema with an id. */
	private final Map<Node, Map<String, Node>> anchors = new HashMap<>();

	private final Set<Node> walked = new HashSet<>();

	private final Deque<Pending> pending = new ArrayDeque<>();

	private final List<DocumentException> misspellings = new ArrayList<>();

	References(Consumer<Path> beforeReading) {
		this.beforeReading = beforeReading;
	}

	/** The top of a file, or null if there is no such file. */
	@Nullable Node open(SourceFile file) {
		Node known = this.files.get(file.location);
		if (known != null) {
			return known;
		}
		Optional.ofNullable(file.path()).ifPresent(this.beforeReading);
		return file.exists() ? this.files.computeIfAbsent(file.location, (location) -> file.read()) : null;
	}

	List<SourceFile> files() {
		return this.files.values().stream().map((top) -> top.file).toList();
	}

	/**
	 * By each object that has a {@code $ref}, and each entry of a discriminator's
	 * mapping: what it names.
	 */
	Map<Node, Node> resolveAll(Node root, Consumer<DocumentException> faults) {
		walk(root, Kind.DOCUMENT, new Base(root, ""));
		while (!this.pending.isEmpty()) {
			Pending next = this.pending.remove();
			try {
				Node target = find(next.reference, next.base, root);
				this.targets.put(next.holder, target);
				walk(target, next.kind, new Base(top(target), ""));
			}
			catch (DocumentException ex) {
				faults.accept(ex);
			}
		}
		this.misspellings.forEach(faults);
		refuseCycles(faults);
		return this.targets;
	}

	private void walk(Node node, Kind kind, Base outer) {
		if (!node.json().isObject() || !this.walked.add(node)) {
			return;
		}
		Base base = (kind == Kind.SCHEMA) ? noteNames(node, outer) : outer;
		for (Node child : node.children()) {
			Kind one = kind.one(child.key());
			Kind many = kind.many(child.key());
			if (child.key().equals("$ref") || child.key().equals("$dynamicRef")) {
				this.pending.add(new Pending(node, child, kind, base));
			}
			else if (one != null) {
				walk(child, one, base);
			}
			else if (many != null) {
				child.children()
					.stream()
					.filter((each) -> !kind.isExtension(child.key(), each.key()))
					.forEach((each) -> walk(each, many, base));
			}
			else if (kind == Kind.SCHEMA && child.key().equals("discriminator")) {
				child.get("mapping")
					.children()
					.forEach((entry) -> this.pending.add(new Pending(entry, entry, kind, base)));
			}
			else {
				String problem = SchemaKeywords.misspelling(node.json(), child.key(), kind.checkingKeys());
				if (problem != null) {
					this.misspellings.add(child.fault(problem));
				}
			}
		}
	}

	private Base noteNames(Node schema, Base outer) {
		Base base = outer;
		if (schema.json().path("$id").isTextual()) {
			base = new Base(schema, outer.resolve(schema.get("$id").text()));
			this.ids.putIfAbsent(base.id, schema);
		}
		for (String keyword : List.of("$anchor", "$dynamicAnchor")) {
			if (schema.json().path(keyword).isTextual()) {
				this.anchors.computeIfAbsent(base.top, (first) -> new HashMap<>())
					.put(schema.get(keyword).text(), schema);
			}
		}
		return base;
	}

	private Node find(Node reference, Base base, Node root) {
		String text = reference.text();
		if (!reference.key().startsWith("$")) {
			// A discriminator's mapping may give a schema's name alone.
			Node named = root.get("components").get("schemas").get(text);
			if (named.exists()) {
				return named;
			}
		}
		int hash = text.indexOf('#');
		String address = (hash < 0) ? text : text.substring(0, hash);
		String fragment = (hash < 0) ? "" : Percent.decode(text.substring(hash + 1), false);
		Node top = address.isEmpty() ? base.top : this.ids.get(base.resolve(address));
		Node target = within((top != null) ? top : neighbour(reference, address), fragment);
		if (!target.exists() && address.isEmpty()) {
			// Many authors give a schema an $id, and still point from the top of the
			// file.
			target = within(top(reference), fragment);
		}
		if (!target.exists()) {
			throw reference.fault("'" + text + "' points at nothing. " + remedy(top(reference), address, fragment));
		}
		reference.require(target.json().isObject() || target.json().isBoolean(),
				"'" + text + "' points at a list or at text. Point it at an object");
		return target;
	}

	private String remedy(Node top, String address, String fragment) {
		int slash = fragment.lastIndexOf('/');
		List<String> known = (slash < 0 || !address.isEmpty()) ? List.of()
				: within(top, fragment.substring(0, slash)).children().stream().map(Node::key).toList();
		return known.isEmpty() ? "Correct it, or add what it names"
				: Suggestions.remedy(fragment.substring(slash + 1), known);
	}

	private Node neighbour(Node reference, String address) {
		String path = Percent.decode(address, false);
		reference.require(!SourceFile.isRemote(path) && !path.startsWith("/") && path.indexOf('\0') < 0,
				"A $ref is never fetched from the network, and takes no absolute path. Save the file beside the document, and give a relative path");
		reference.require(this.files.size() < MAX_FILES,
				"The document has more than " + MAX_FILES + " files. Join some of them");
		SourceFile file = reference.file.neighbour(path);
		Node top = open(file);
		if (top == null) {
			throw reference.fault("There is no file " + file.location
					+ ". Correct the path, which is relative to the file that has it");
		}
		return top;
	}

	private Node within(Node top, String fragment) {
		if (!fragment.isEmpty() && !fragment.startsWith("/")) {
			walk(top, top.has("components") ? Kind.DOCUMENT : Kind.SCHEMA, new Base(top, ""));
			return this.anchors.getOrDefault(top, Map.of()).getOrDefault(fragment, top.get("#"));
		}
		Node node = top;
		for (String key : Arrays.stream(fragment.split("/", -1)).skip(1).toList()) {
			node = node.get(key.replace("~1", "/").replace("~0", "~"));
		}
		return node;
	}

	private Node top(Node node) {
		return Objects.requireNonNull(this.files.get(node.file.location));
	}

	private void refuseCycles(Consumer<DocumentException> faults) {
		Set<Node> seen = new HashSet<>();
		for (Node start : this.targets.keySet()) {
			Set<Node> chain = new HashSet<>();
			Node node = start;
			while (node != null && seen.add(node)) {
				chain.add(node);
				node = this.targets.get(node);
			}
			if (node != null && chain.contains(node)) {
				faults.accept(node.fault("This $ref leads back to itself without end. Point it at a definition"));
			}
		}
	}

	/** What a reference is relative to: a file, or a schema that has an {@code $id}. */
	private record Base(Node top, String id) {

		String resolve(String address) {
			try {
				return URI.create(this.id).resolve(address.replaceFirst("#$", "")).toString();
			}
			catch (IllegalArgumentException ex) {
				return address;
			}
		}

	}

	private record Pending(Node holder, Node reference, Kind kind, Base base) {
	}

}
