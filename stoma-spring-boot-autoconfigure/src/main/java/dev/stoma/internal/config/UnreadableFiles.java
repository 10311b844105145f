package dev.stoma.internal.config;

import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;

import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.hooks.SpringCloudInternals;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.reader.ReaderException;

import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.io.FileSystemResource;

/**
 * Explains why a file could not be read. The parser's own message quotes the faulty line,
 * and with it any secret there.
 */
public final class UnreadableFiles {

	/** How many characters before an error are searched for its cause. */
	private static final int NEARBY = 160;

	private UnreadableFiles() {
	}

	/**
	 * The report of a failure to read files, with no cause that could be logged.
	 * @param candidates files that may be the faulty one, which the parser does not name
	 */
	public static ConfigurationException report(Throwable failure, Collection<Path> candidates) {
		return report(failure, (cause) -> culprit(cause, candidates));
	}

	public static ConfigurationException report(Throwable failure, String file) {
		return report(failure, (cause) -> file);
	}

	private static ConfigurationException report(Throwable failure, Function<Throwable, String> file) {
		for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
			if (isFromParser(cause)) {
				return new ConfigurationException(List.of(describe(cause, file.apply(cause))));
			}
		}
		Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
		return new ConfigurationException(List.of(new Fault(null, null, null, null,
				(SpringCloudInternals.isConfigServerFailure(failure) ? "The Config Server could not be read. "
						: "The files could not be read. ")
						+ Objects.requireNonNullElse(cause.getMessage(), cause.toString()))));
	}

	/** Whether Boot threw this while it was reading a YAML file. */
	public static boolean isFromParser(Throwable failure) {
		return failure instanceof RuntimeException && Arrays.stream(failure.getStackTrace())
			.anyMatch((frame) -> frame.getClassName().endsWith(".YamlPropertySourceLoader"));
	}

	private static String culprit(Throwable failure, Collection<Path> candidates) {
		for (Path file : candidates) {
			try {
				new YamlPropertySourceLoader().load(file.toString(), new FileSystemResource(file));
			}
			catch (IOException | RuntimeException ex) {
				if (Objects.equals(ex.getMessage(), failure.getMessage())) {
					return file.toString();
				}
			}
		}
		return "a YAML file";
	}

	static Fault describe(Throwable failure, String file) {
		if (failure instanceof ClassCastException) {
			return new Fault(null, null, null, file,
					"Within a list, Spring cannot read a key that YAML takes for a number or a boolean, such as 404, on or no. Put the key in quotes");
		}
		if (failure instanceof MarkedYAMLException marked && marked.getProblemMark() != null) {
			Mark mark = marked.getProblemMark();
			Mark context = marked.getContextMark();
			String start = (context != null && context.getLine() < mark.getLine())
					? " What is being read there starts on line " + (context.getLine() + 1) + "." : "";
			return new Fault(null, null, null,
					file + ", line " + (mark.getLine() + 1) + ", column " + (mark.getColumn() + 1),
					"This is not valid YAML. " + advice(marked, mark) + start);
		}
		if (failure.getCause() instanceof CharacterCodingException) {
			return new Fault(null, null, null, file, "The file is not in UTF-8. Save it as UTF-8");
		}
		return new Fault(null, null, null, file,
				(failure instanceof ReaderException reader)
						? "The file holds the control character U+%04X. Remove it, and save the file as UTF-8"
							.formatted(reader.getCodePoint())
						: "This is not valid YAML. Look for an unquoted value that starts with !, & or *");
	}

	private static String advice(MarkedYAMLException failure, Mark mark) {
		String problem = String.valueOf(failure.getProblem());
		String context = String.valueOf(failure.getContext());
		if (problem.startsWith("found duplicate key")) {
			return "The key '" + problem.substring(20).replaceFirst("(?s)[:=\\s].*", "")
					+ "' is there twice. Remove one.";
		}
		if (problem.contains("TAB")) {
			return "Indent with spaces, not tabs.";
		}
		int from = Math.max(0, mark.getPointer() - NEARBY);
		if (new String(mark.getBuffer(), from, mark.getPointer() - from).contains("\u00a0")
				|| mark.get_snippet().contains("\u00a0")) {
			return "This line or one just above it has a non-breaking space. Replace it with a plain one.";
		}
		if (mark.get_snippet().contains("```")) {
			return "Remove the ``` lines, which belong to Markdown.";
		}
		if (problem.contains("escape")) {
			return "In double quotes a backslash starts an escape. Use single quotes.";
		}
		if (context.contains("quoted scalar")) {
			return "A quote is not closed.";
		}
		if (context.contains("flow")) {
			return "Close each bracket, and within brackets quote any value that holds { } [ ] , or #, such as \"${NAME}\".";
		}
		if (problem.contains("tag") || problem.contains("alias") || problem.contains("cannot start")
				|| context.contains("tag") || context.contains("alias") || context.contains("anchor")) {
			return "Put a value in quotes if it starts with one of ! & * @ % `.";
		}
		return "Check the indentation, put a space after each colon, and quote any value that holds ': '.";
	}

}
