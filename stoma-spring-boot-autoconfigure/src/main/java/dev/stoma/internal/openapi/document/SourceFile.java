package dev.stoma.internal.openapi.document;

import java.io.IOException;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.regex.Pattern;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.internal.support.http.Percent;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.reader.UnicodeReader;

import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.ResourceLoader;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

/** One file of a document, on disk or on the class path. */
final class SourceFile {

	private static final int MAX_MEGABYTES = 64;

	private static final String CLASS_PATH = "classpath:";

	/** Two letters or more, so that a Windows drive is none. */
	static final Pattern SCHEME = Pattern.compile("(?is)[a-z][a-z0-9+.-]+:.*");

	/** An absolute path, or a class-path location. */
	final String location;

	private final ResourceLoader loader;

	private final Resource resource;

	private String stamp = "";

	private boolean json;

	private SourceFile(String location, ResourceLoader loader) {
		this.location = location;
		this.loader = loader;
		this.resource = location.startsWith(CLASS_PATH) ? loader.getResource(location)
				: new FileSystemResource(location);
	}

	/**
	 * The file at a location that the configuration gives.
	 * @throws IllegalArgumentException if it is on the network
	 */
	static SourceFile at(String written, ResourceLoader loader) {
		String location = written.strip();
		if (location.startsWith(CLASS_PATH)) {
			return new SourceFile(
					CLASS_PATH + StringUtils.cleanPath(location.substring(CLASS_PATH.length())).replaceFirst("^/+", ""),
					loader);
		}
		String path = location.startsWith("file:")
				? Percent.decode(location.replaceFirst("^file:(//(?=/))?", ""), false) : location;
		Assert.isTrue(!isRemote(path),
				"A document is not fetched from the network. Save it as a file or on the class path, and give that location");
		return new SourceFile(Path.of(path).toAbsolutePath().normalize().toString(), loader);
	}

	static boolean isRemote(String path) {
		return SCHEME.matcher(path).matches() || path.replace('\\', '/').startsWith("//");
	}

	SourceFile neighbour(String relativePath) {
		return this.location.startsWith(CLASS_PATH)
				? at(CLASS_PATH
						+ StringUtils.applyRelativePath(this.location.substring(CLASS_PATH.length()), relativePath),
						this.loader)
				: new SourceFile(Path.of(this.location).resolveSibling(relativePath).normalize().toString(),
						this.loader);
	}

	/** Where it is on disk; null if it is in a jar. */
	@Nullable Path path() {
		try {
			return this.resource.isFile() ? this.resource.getFile().toPath().toAbsolutePath() : null;
		}
		catch (IOException ex) {
			return null;
		}
	}

	/** A device or a pipe does not count, as reading one might never end. */
	boolean exists() {
		Path path = path();
		return (path != null) ? Files.isRegularFile(path) : this.resource.isReadable();
	}

	Node read() {
		this.stamp = stamp();
		try {
			if (this.resource.contentLength() > (long) MAX_MEGABYTES << 20) {
				throw fault(0,
						"The file is larger than " + MAX_MEGABYTES + " MB. Split it, and join the parts with $ref");
			}
			return new Node(this, null, "", tree());
		}
		catch (SyntaxException ex) {
			throw fault(ex.line, String.valueOf(ex.getMessage()));
		}
		catch (CharacterCodingException ex) {
			throw fault(0, "This is not text in UTF-8. Save it as UTF-8");
		}
		catch (IOException ex) {
			throw fault(0, "The file cannot be read. Check its permissions");
		}
	}

	/** The content decides, not the name: YAML too can start with a brace. */
	private JsonNode tree() throws IOException {
		this.json = startsWithBrace();
		if (this.json) {
			try (Reader text = open()) {
				return JsonTree.read(text);
			}
			catch (SyntaxException ex) {
				if (this.location.endsWith(".json")) {
					throw ex;
				}
				this.json = false;
			}
		}
		try (Reader text = open()) {
			return YamlTree.read(text);
		}
	}

	private boolean startsWithBrace() throws IOException {
		try (Reader text = open()) {
			int first = text.read();
			while (first >= 0 && first <= ' ') {
				first = text.read();
			}
			return first == '{';
		}
	}

	/** Drops a byte-order mark, and reads UTF-16 if the mark says so. */
	private Reader open() throws IOException {
		return new UnicodeReader(this.resource.getInputStream());
	}

	boolean isUnchanged() {
		return this.stamp.equals(stamp());
	}

	private String stamp() {
		Path path = path();
		try {
			if (path == null) {
				return "in a jar";
			}
			BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
			return path.toRealPath() + " " + file.fileKey() + " " + file.size() + " " + file.lastModifiedTime();
		}
		catch (IOException ex) {
			return "missing";
		}
	}

	/** The file, the line and the pointer of a value. */
	String place(Node node) {
		int line;
		try (Reader text = open()) {
			line = this.json ? JsonTree.lineOf(text, node.pointer()) : YamlTree.lineOf(text, node.keys());
		}
		catch (IOException | RuntimeException ex) {
			// The file has changed since it was read.
			line = 0;
		}
		return place(line) + (node.keys().isEmpty() ? "" : ", at " + node.pointer());
	}

	private String place(int line) {
		return (line > 0) ? this.location + ", line " + line : this.location;
	}

	DocumentException fault(int line, String problem) {
		return new DocumentException(() -> place(line), problem);
	}

}
