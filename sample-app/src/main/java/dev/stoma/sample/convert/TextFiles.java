package dev.stoma.sample.convert;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

import dev.stoma.internal.support.http.HeaderText;

/** Reads configuration files as editors save them. */
public final class TextFiles {

	private static final int MAX_SIZE = 32 << 20;

	private TextFiles() {
	}

	/**
	 * The text without a byte-order mark: UTF-8, UTF-16 with a mark, or else Latin-1.
	 * @throws IOException with a message for the user
	 */
	public static String read(Path file) throws IOException {
		if (!Files.exists(file)) {
			throw new IOException(file + ": There is no such file");
		}
		if (Files.isDirectory(file)) {
			throw new IOException(file + ": This is a directory. Name the files in it");
		}
		if (!Files.isReadable(file)) {
			throw new IOException(file + ": There is no permission to read this file");
		}
		byte[] bytes;
		try (InputStream in = Files.newInputStream(file)) {
			bytes = in.readNBytes(MAX_SIZE + 1);
		}
		if (bytes.length > MAX_SIZE) {
			throw new IOException(file + ": The file is over 32 MB");
		}
		String latin = new String(bytes, StandardCharsets.ISO_8859_1);
		if (latin.startsWith("\u00ff\u00fe") || latin.startsWith("\u00fe\u00ff")) {
			return new String(bytes, StandardCharsets.UTF_16);
		}
		if (latin.indexOf(0) >= 0) {
			throw new IOException(file + ": This is not a text file in UTF-8. Save it as UTF-8");
		}
		return HeaderText.readable(latin.replaceFirst("^\u00ef\u00bb\u00bf", ""));
	}

	/**
	 * Whether the file holds properties rather than YAML. Its name decides, or else its
	 * first line.
	 */
	public static boolean isProperties(Path file, String text) {
		String name = file.toString().toLowerCase(Locale.ROOT);
		if (name.matches(".*\\.(ya?ml|properties)")) {
			return name.endsWith(".properties");
		}
		return text.lines()
			.map(String::strip)
			.filter((line) -> !line.isEmpty() && !line.startsWith("#"))
			.limit(1)
			.anyMatch((line) -> line.matches("[^:=]+=.*"));
	}

}
