package dev.stoma.internal.reload;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * The OpenAPI files that are being served, to tell when one is only half written. Cut-off
 * YAML may still be a document, with fewer checks.
 */
final class DocumentFiles {

	private final Map<Path, Content> served = new ConcurrentHashMap<>();

	private final Map<Path, Content> read = new ConcurrentHashMap<>();

	void reading(Path file) {
		this.read.put(file, Content.of(file));
	}

	/** Notes that what has been read is now in service. */
	void serve() {
		this.served.putAll(this.read);
		this.read.clear();
	}

	/** Whether some file now ends earlier than it did, and is otherwise the same. */
	boolean isAnyCutOff() {
		return this.served.entrySet().stream().anyMatch((file) -> Content.of(file.getKey()).isStartOf(file.getValue()));
	}

	/** A hash of each line, which takes less memory than the text. */
	private record Content(int[] lines) {

		static Content of(Path file) {
			try (Stream<String> lines = Files.isRegularFile(file) ? Files.lines(file, StandardCharsets.ISO_8859_1)
					: Stream.empty()) {
				return new Content(lines.mapToInt(String::hashCode).toArray());
			}
			catch (IOException | UncheckedIOException ex) {
				return new Content(new int[0]);
			}
		}

		/** The last line may be unfinished. */
		boolean isStartOf(Content whole) {
			int finished = this.lines.length - 1;
			return finished >= 0 && this.lines.length < whole.lines.length
					&& Arrays.equals(this.lines, 0, finished, whole.lines, 0, finished);
		}

	}

}
