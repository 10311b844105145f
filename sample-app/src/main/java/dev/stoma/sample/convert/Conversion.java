package dev.stoma.sample.convert;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.internal.fault.ConfigurationException;

/**
 * The result of converting an application's files.
 *
 * @param yaml the files as one, with Stoma's section in place of Spring Cloud Gateway's
 * @param remarks what differs or was left out; each is also a comment in the YAML
 */
public record Conversion(String yaml, List<Remark> remarks) {

	private static final Pattern PROFILE_FILE = Pattern.compile("(application|bootstrap)-(.+)\\.(ya?ml|properties)");

	private static final String HEADING = """
			# Converted from Spring Cloud Gateway. Routes and filters in Java code are not included, and
			# docs/guides/migrating.md lists how the two gateways differ on every route.
			""";

	/**
	 * Converts files, of which the later override the earlier.
	 * @throws IOException with a message for the user, if one cannot be read or none has
	 * gateway settings
	 * @throws ConfigurationException if one is not valid YAML
	 */
	public static Conversion of(List<Path> files) throws IOException {
		List<SourceDocument> documents = new ArrayList<>();
		for (Path file : files) {
			Matcher name = PROFILE_FILE.matcher(String.valueOf(file.getFileName()));
			documents.addAll(SourceDocument.read(file, (files.size() > 1 && name.matches()) ? name.group(2) : null));
		}
		if (documents.stream().noneMatch((document) -> document.gateway().exists())) {
			throw new IOException(files.get(0) + ": Nothing is set under spring.cloud.gateway");
		}
		if (!documents.get(0).activation().isEmpty()) {
			documents.add(0, new SourceDocument(new Setting(), new Setting(), false));
		}
		Map<String, GatewaySection> sections = new LinkedHashMap<>();
		documents.forEach((document) -> sections.computeIfAbsent(document.activation(),
				(activation) -> section(documents, activation)));
		Remarks general = Objects.requireNonNull(sections.get("")).general();
		reportOnDocuments(documents, general);
		reportOnFiles(files, general);
		return write(documents, sections);
	}

	public boolean hasGaps() {
		return this.remarks.stream().anyMatch(Remark::gap);
	}

	private static GatewaySection section(List<SourceDocument> documents, String activation) {
		Setting gateway = new Setting();
		Setting others = new Setting();
		for (SourceDocument document : documents) {
			if (document.activation().isEmpty() || document.activation().equals(activation)) {
				gateway.overlay(document.gateway());
				others.overlay(document.others());
			}
		}
		others.children().remove("stoma");
		return new GatewaySection(gateway, others);
	}

	private static void reportOnDocuments(List<SourceDocument> documents, Remarks remarks) {
		if (documents.stream().anyMatch((document) -> document.others().at("stoma").exists())) {
			remarks.gap("The file has a stoma section already, which the result replaces");
		}
		if (documents.stream().noneMatch((document) -> document.gateway().at("routes").exists())) {
			remarks.gap(
					"No routes are listed, so any default filters and CORS rules are left out. Write the routes that are in Java as Route beans");
		}
		if (documents.stream().anyMatch(SourceDocument::mixesPrefixes)) {
			remarks.gap(
					"Routes or default filters are listed under both prefixes. Only those under spring.cloud.gateway.server.webflux are converted");
		}
		Set<Set<String>> profileKeys = documents.stream()
			.filter((document) -> !document.activation().isEmpty() && document.gateway().exists())
			.map((document) -> document.gateway().children().keySet())
			.collect(Collectors.toSet());
		if (profileKeys.size() > 1) {
			remarks.note(
					"Profiles set different parts of the gateway, and each is converted on its own. If two are active at once, the later replaces the earlier, so merge them by hand");
		}
	}

	private static void reportOnFiles(List<Path> files, Remarks remarks) throws IOException {
		Path first = files.get(0).toAbsolutePath().normalize();
		Set<Path> given = files.stream().map((file) -> file.toAbsolutePath().normalize()).collect(Collectors.toSet());
		if (files.size() == 1 && PROFILE_FILE.matcher(String.valueOf(first.getFileName())).matches()) {
			remarks.note(
					"This is a profile's file. If application.yml has default filters or other gateway settings, convert both together");
		}
		else if (String.valueOf(first.getFileName()).startsWith("application.")) {
			try (Stream<Path> siblings = Files.list(first.getParent())) {
				siblings.filter((file) -> !given.contains(file)
						&& PROFILE_FILE.matcher(file.getFileName().toString()).matches() && hasGatewaySettings(file))
					.sorted()
					.forEach((file) -> remarks.gap(file.getFileName()
							+ " has gateway settings too. Name it after this file to convert them together"));
			}
		}
	}

	private static boolean hasGatewaySettings(Path file) {
		try {
			return SourceDocument.read(file, null).stream().anyMatch((document) -> document.gateway().exists());
		}
		catch (IOException | ConfigurationException ex) {
			return false;
		}
	}

	/**
	 * Keeps the documents and their order. A section goes in the first document that has
	 * its activation.
	 */
	private static Conversion write(List<SourceDocument> documents, Map<String, GatewaySection> sections) {
		GatewaySection base = Objects.requireNonNull(sections.get(""));
		List<Map<?, ?>> written = new ArrayList<>();
		List<Remark> remarks = new ArrayList<>();
		List<String> texts = new ArrayList<>();
		for (SourceDocument document : documents) {
			String activation = document.activation();
			GatewaySection section = sections.remove(activation);
			Setting others = new Setting().overlay(document.others());
			others.children().remove("stoma");
			Map<String, Object> stoma = Map.of();
			if (section != null && (section == base || !section.toYaml().equals(base.toYaml())
					|| !section.remarks().stream().allMatch(base.remarks()::contains) || documents.stream()
						.anyMatch((other) -> other.activation().equals(activation) && other.gateway().exists()))) {
				List<Remark> fresh = section.remarks().stream().filter((remark) -> !remarks.contains(remark)).toList();
				fresh.forEach((remark) -> remarks
					.add(remark.within(activation.isEmpty() ? "" : "profile '" + activation + "'")));
				others.overlay(section.addedProperties());
				stoma = Map.of("stoma", new YamlWriter.Commented(
						fresh.stream().filter((remark) -> remark.subject().isEmpty()).map(Remark::comment).toList(),
						ProfileOverlay.over(written, section.toYaml())));
				written.add(section.toYaml());
			}
			texts.add(YamlWriter.write(others.toMap()) + YamlWriter.write(stoma));
		}
		texts.removeIf(String::isEmpty);
		return new Conversion(HEADING + String.join("---\n", texts), remarks);
	}

}
