package dev.stoma.sample.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;

import dev.stoma.internal.config.UnreadableFiles;
import dev.stoma.internal.fault.CheckReport;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.reload.CheckReceiver;
import dev.stoma.internal.support.DryRun;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.sample.convert.TextFiles;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.core.env.Environment;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.core.io.ResourceLoader;
import org.springframework.util.Assert;

/** The options of the commands that load a configuration, and the loading. */
final class Loading {

	@Option(names = { "-p", "--profile" }, paramLabel = "NAME", split = ",", description = "Activates a profile.")
	private List<String> profiles = new ArrayList<>();

	@Option(names = "--set", paramLabel = "KEY=VALUE", description = "Sets a property or a variable, over the files.")
	private Map<String, String> properties = new LinkedHashMap<>();

	@Option(names = "--allow-unset", description = "Leaves variables that are not set unresolved, and checks the rest.")
	private boolean allowUnset;

	/**
	 * Starts the application as {@code stoma.check} does, and stops it again.
	 * @param reader gets the gateway if its configuration is valid
	 */
	CheckReport load(Class<?> application, List<Path> files, BiConsumer<GatewayEngine, Environment> reader) {
		Map<String, String> settings = new LinkedHashMap<>(this.properties);
		settings.putAll(Map.of("stoma.check", "true", "stoma.check-allow-unset", String.valueOf(this.allowUnset),
				"logging.threshold.console", "OFF"));
		if (!this.profiles.isEmpty()) {
			settings.put("spring.profiles.active", String.join(",", this.profiles));
		}
		AtomicReference<@Nullable CheckReport> result = new AtomicReference<>();
		try {
			settings.putAll(locations(files));
			new SpringApplicationBuilder(application).resourceLoader(localResources())
				.initializers((context) -> context.getBeanFactory()
					.registerSingleton("checkReceiver", (CheckReceiver) (report) -> {
						result.set(report);
						if (report.faults().isEmpty()) {
							context.getBeanProvider(GatewayEngine.class)
								.ifAvailable((engine) -> reader.accept(engine, context.getEnvironment()));
						}
					}))
				.run(settings.entrySet().stream().map((setting) -> "--" + setting).toArray(String[]::new));
			throw new IllegalStateException("The application started, although it was only to be checked");
		}
		catch (SpringApplication.AbandonedRunException checked) {
			return Objects.requireNonNull(result.get());
		}
		catch (IOException ex) {
			return new CheckReport(0, List.of(new Fault(null, null, null, null, String.valueOf(ex.getMessage()))),
					List.of(), List.of());
		}
		catch (RuntimeException ex) {
			return CheckReport.ofFailure(UnreadableFiles.isFromParser(ex) ? UnreadableFiles.report(ex, files) : ex);
		}
		finally {
			DryRun.end();
		}
	}

	private static Map<String, String> locations(List<Path> files) throws IOException {
		Map<String, String> locations = new LinkedHashMap<>();
		StringBuilder all = new StringBuilder();
		for (Path file : files) {
			if ((Files.exists(file) && !Files.isRegularFile(file) && !Files.isDirectory(file))
					|| file.toString().matches(".*[;*].*")) {
				throw new IOException(
						file + ": Spring Boot reads only regular files, with no ; or * in their paths. Copy it to one");
			}
			String text = TextFiles.read(file);
			all.append(text);
			String format = file.toString().matches(".*\\.(ya?ml|properties)") ? ""
					: TextFiles.isProperties(file, text) ? "[.properties]" : "[.yml]";
			locations.put("spring.config.location[" + locations.size() + "]", "file:" + escaped(file) + format);
		}
		if (!Pattern.compile("(?im)^[^#\\n]*(stoma|import)").matcher(all).find()) {
			throw new IOException(files.get(0) + ": There is no stoma section"
					+ ((all.indexOf("predicates") >= 0) ? ". For a file of Spring Cloud Gateway's, run convert" : ""));
		}
		return locations;
	}

	/** A location is a URL. */
	private static String escaped(Path file) {
		return file.toString().replace("%", "%25").replace("#", "%23").replace("?", "%3F");
	}

	/** Boot would fetch an import or a key store that is given as a URL. */
	private static ResourceLoader localResources() {
		DefaultResourceLoader resources = new DefaultResourceLoader(Loading.class.getClassLoader());
		resources.addProtocolResolver((location, loader) -> {
			Assert.state(!location.matches("(?is)(jar:)?(https?|ftp):.*"),
					"The configuration loads a resource from the network, and a check contacts nothing");
			return null;
		});
		return resources;
	}

}
