package dev.stoma.internal.reload;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * How a configuration file or tree stood at one moment.
 *
 * @param stamp changes with the file or a symbolic link to it; empty if it is missing
 * @param identity stays the same while the file is only written in place
 * @param text its bytes as Latin-1, without the zeros of UTF-16
 */
record FileState(String stamp, String identity, String text) {

	static FileState of(Path path) {
		try {
			String stamp = stamp(path);
			BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
			return new FileState(stamp, path.toRealPath() + " " + Objects.toString(file.fileKey(), ""),
					file.isDirectory() ? "a tree\n"
							: Files.readString(path, StandardCharsets.ISO_8859_1).replace("\0", "").replace("\r", ""));
		}
		catch (IOException ex) {
			return new FileState("", "", "");
		}
	}

	/** The stamp alone, from file attributes and without reading the content. */
	static String stamp(Path path) {
		try (Stream<Path> files = Files.walk(path, 8, FileVisitOption.FOLLOW_LINKS)) {
			StringBuilder stamp = new StringBuilder();
			for (Path each : files.filter(Files::isRegularFile).sorted().toList()) {
				BasicFileAttributes file = Files.readAttributes(each, BasicFileAttributes.class);
				stamp.append(each.toRealPath())
					.append(file.fileKey())
					.append(file.size())
					.append(file.lastModifiedTime());
			}
			return stamp.toString();
		}
		catch (IOException | UncheckedIOException ex) {
			return "";
		}
	}

	boolean exists() {
		return !this.stamp.isEmpty();
	}

	boolean isEmpty() {
		return this.text.chars().noneMatch((c) -> c > ' ' && c < 0x7f);
	}

	/** Whether it ends with YAML's end-of-document line, three dots. */
	boolean hasEndMarker() {
		return this.text.stripTrailing().endsWith("\n...");
	}

	/** What follows the last line break. */
	String unfinishedLine() {
		return this.text.substring(this.text.lastIndexOf('\n') + 1);
	}

	/** Whether some line starts with this text, and none consists of it. */
	boolean hasLongerLine(String start) {
		return !start.isBlank() && this.text.lines().noneMatch(start::equals)
				&& this.text.lines().anyMatch((line) -> line.startsWith(start));
	}

	/** Leaves out the text, which may hold secrets. */
	@Override
	public String toString() {
		return this.stamp;
	}

}
