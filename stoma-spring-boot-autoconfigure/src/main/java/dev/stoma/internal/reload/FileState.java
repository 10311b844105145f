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
 * @param stamp differs whenever the file does, or a link on the way to it; empty if it is
 * missing
 * @param identity stays the same while the file is only written in place
 * @param ending how its text ends
 */
record FileState(String stamp, String identity, Ending ending) {

	static FileState of(Path path) {
		try {
			String stamp = stamp(path);
			BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
			return new FileState(stamp, path.toRealPath() + " " + Objects.toString(file.fileKey(), ""),
					file.isDirectory() ? Ending.LINE : ending(Files.readAllBytes(path)));
		}
		catch (IOException ex) {
			return new FileState("", "", Ending.EMPTY);
		}
	}

	/** The stamp alone, which takes no reading. */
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

	private static Ending ending(byte[] content) {
		// Without the zeros, UTF-16 reads well enough for this.
		String text = new String(content, StandardCharsets.ISO_8859_1).replace("\0", "");
		if (text.chars().noneMatch((c) -> c > ' ' && c < 0x7f)) {
			return Ending.EMPTY;
		}
		if (text.stripTrailing().endsWith("\n...")) {
			return Ending.MARKER;
		}
		return (text.endsWith("\n") || text.endsWith("\r")) ? Ending.LINE : Ending.MID_LINE;
	}

	boolean exists() {
		return !this.stamp.isEmpty();
	}

	/** How a file's text ends. */
	enum Ending {

		EMPTY, MID_LINE, LINE,

		/** With YAML's end-of-document line, three dots. */
		MARKER

	}

}
