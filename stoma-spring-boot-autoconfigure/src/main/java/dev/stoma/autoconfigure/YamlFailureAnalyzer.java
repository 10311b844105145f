package dev.stoma.autoconfigure;

import java.io.File;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.internal.config.UnreadableFiles;
import dev.stoma.internal.fault.ConfigurationException;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.boot.diagnostics.FailureAnalyzer;

/**
 * Reports a configuration file that is not YAML, without quoting it.
 */
class YamlFailureAnalyzer implements FailureAnalyzer {

	private static final Pattern YAML_FILE = Pattern.compile("[^\\s=,;:]+\\.ya?ml");

	@Override
	public @Nullable FailureAnalysis analyze(Throwable failure) {
		if (!UnreadableFiles.isFromParser(failure)) {
			return null;
		}
		ConfigurationException report = UnreadableFiles.report(failure, candidates());
		return new FailureAnalysis(report.getMessage(), "Correct the file, then start the application again.", report);
	}

	/** There is no environment yet, so these are the files usually given to Boot. */
	private static List<Path> candidates() {
		String named = Stream.of("LOCATION", "ADDITIONALLOCATION", "ADDITIONAL_LOCATION", "IMPORT")
			.map((name) -> System.getenv("SPRING_CONFIG_" + name) + " "
					+ System.getProperty("spring.config." + name.toLowerCase(Locale.ROOT).replace('_', '-')))
			.collect(Collectors.joining(" ", System.getProperty("sun.java.command") + " ",
					" application.yml application.yaml config/application.yml config/application.yaml"));
		return YAML_FILE.matcher(named)
			.results()
			.map((name) -> new File(name.group()))
			.filter(File::isFile)
			.map(File::toPath)
			.toList();
	}

}
