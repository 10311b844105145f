package dev.stoma.internal.openapi.document;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

import com.fasterxml.jackson.databind.JsonNode;
import org.jspecify.annotations.Nullable;

/**
 * A value of a document, with its place. A key that is absent gives a node that does not
 * {@link #exists() exist}. The typed getters throw a {@link DocumentException} for a
 * value of another type. Two nodes are equal if they are the same value, not merely
 * alike.
 */
public final class Node {

	final SourceFile file;

	private final @Nullable Node parent;

	private final String key;

	private final JsonNode json;

	Node(SourceFile file, @Nullable Node parent, String key, JsonNode json) {
		this.file = file;
		this.parent = parent;
		this.key = key;
		this.json = json;
	}

	public JsonNode json() {
		return this.json;
	}

	/** Its key in the map, or its index in the list, that holds it. */
	public String key() {
		return this.key;
	}

	/** A key with no value counts as absent. */
	public boolean exists() {
		return !this.json.isMissingNode() && !this.json.isNull();
	}

	public boolean has(String name) {
		return this.json.hasNonNull(name);
	}

	public Node get(String name) {
		boolean index = this.json.isArray() && name.matches("\\d{1,9}");
		return new Node(this.file, this, name, index ? this.json.path(Integer.parseInt(name)) : this.json.path(name));
	}

	/** The values of a map or a list; none for anything else. */
	public List<Node> children() {
		List<Node> children = new ArrayList<>(this.json.size());
		if (this.json.isArray()) {
			this.json.forEach((item) -> children.add(new Node(this.file, this, String.valueOf(children.size()), item)));
		}
		this.json.properties()
			.forEach((entry) -> children.add(new Node(this.file, this, entry.getKey(), entry.getValue())));
		return children;
	}

	public Node map() {
		require(!exists() || this.json.isObject(), "Give a map here, with 'key: value' entries");
		return this;
	}

	public List<Node> entries() {
		return map().children();
	}

	public List<Node> items() {
		require(!exists() || this.json.isArray(), "Give a list here");
		return children();
	}

	public String text() {
		require(exists(), "'" + this.key + "' is missing. Add it");
		require(this.json.isValueNode(), "Give text here, not a list or a map");
		return this.json.asText();
	}

	public String text(String otherwise) {
		return exists() ? text() : otherwise;
	}

	public boolean flag(boolean otherwise) {
		require(!exists() || this.json.isBoolean(), "Give true or false here, without quotes");
		return exists() ? this.json.booleanValue() : otherwise;
	}

	public void require(boolean ok, String problem) {
		if (!ok) {
			throw fault(problem);
		}
	}

	public DocumentException fault(String problem) {
		Node shown = (this.json.isMissingNode() && this.parent != null) ? this.parent : this;
		return new DocumentException(() -> this.file.place(shown), problem);
	}

	/** Its file and pointer. */
	public String place() {
		return this.file.location + ", at " + pointer();
	}

	/** The keys that lead here from the top of its file. */
	public List<String> keys() {
		List<String> keys = (this.parent != null) ? this.parent.keys() : new ArrayList<>();
		if (this.parent != null) {
			keys.add(this.key);
		}
		return keys;
	}

	public String pointer() {
		return keys().stream()
			.map((each) -> "/" + each.replace("~", "~0").replace("/", "~1"))
			.collect(Collectors.joining());
	}

	/**
	 * The name by which a discriminator knows it: its key or, for a whole file, the
	 * file's name.
	 */
	public String name() {
		return (this.parent != null) ? this.key : this.file.location.replaceAll(".*[/\\\\:]|\\.\\w+$", "");
	}

	public boolean isInFileOf(Node other) {
		return this.file == other.file;
	}

	@Override
	public boolean equals(@Nullable Object other) {
		return other instanceof Node node && node.json == this.json;
	}

	@Override
	public int hashCode() {
		return System.identityHashCode(this.json);
	}

}
