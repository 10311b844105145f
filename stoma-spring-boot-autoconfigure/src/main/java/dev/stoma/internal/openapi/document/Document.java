package dev.stoma.internal.openapi.document;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

import org.springframework.core.io.ResourceLoader;

/** An OpenAPI 3.0 or 3.1 document, all of whose references lead somewhere. */
public final class Document {

	private final Node root;

	private final Map<Node, Node> targets;

	private final List<SourceFile> files;

	private Document(Node root, Map<Node, Node> targets, List<SourceFile> files) {
		this.root = root;
		this.targets = targets;
		this.files = files;
	}

	/**
	 * Reads a document.
	 * @param beforeReading is told of each file on disk, even of one that is missing
	 * @return null if it has faults
	 * @throws IllegalArgumentException if the location is faulty
	 */
	public static @Nullable Document read(String location, ResourceLoader loader, Consumer<Path> beforeReading,
			Consumer<DocumentException> faults) {
		SourceFile file = SourceFile.at(location, loader);
		References references = new References(beforeReading);
		List<DocumentException> found = new ArrayList<>();
		try {
			Node root = references.open(file);
			if (root == null) {
				throw new IllegalArgumentException("There is no file " + file.location + ". Check the location");
			}
			checkVersion(root);
			Map<Node, Node> targets = references.resolveAll(root, found::add);
			if (found.isEmpty()) {
				return new Document(root, targets, references.files());
			}
		}
		catch (DocumentException ex) {
			found.add(ex);
		}
		found.forEach(faults);
		return null;
	}

	private static void checkVersion(Node root) {
		root.require(root.exists(), "The file is empty. Give an OpenAPI 3.0 or 3.1 document");
		root.get("swagger")
			.require(!root.has("swagger"),
					"Swagger 2.0 is not read. Convert the document to OpenAPI 3, as with 'npx swagger2openapi'");
		root.require(root.has("openapi"),
				"This is not an OpenAPI document. It must have a version, as in 'openapi: 3.1.0'");
		Node version = root.get("openapi");
		version.require(version.text().matches("3\\.[01](\\.\\d+(-.*)?)?"),
				"OpenAPI " + version.text() + " is not read. Give a document in version 3.0 or 3.1");
	}

	public Node root() {
		return this.root;
	}

	/** Whether it is in version 3.0, whose schemas are not quite JSON Schema. */
	public boolean isVersion30() {
		return this.root.get("openapi").text().startsWith("3.0");
	}

	/** What an object's {@code $ref}, or an entry of a discriminator's mapping, names. */
	public @Nullable Node target(Node holder) {
		return this.targets.get(holder);
	}

	/** The object itself or, if it is a reference, the one at the end of the chain. */
	public Node resolve(Node node) {
		Node end = node;
		for (Node next = target(end); next != null; next = target(end)) {
			end = next;
		}
		return end.map();
	}

	/** Whether every file is as it was when it was read. */
	public boolean isUnchanged() {
		return this.files.stream().allMatch(SourceFile::isUnchanged);
	}

}
