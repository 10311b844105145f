package dev.stoma.internal.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.stoma.Condition;
import dev.stoma.internal.support.options.UpstreamOptions;
import dev.stoma.testing.DocsExample;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.yaml.snakeyaml.Yaml;

import org.springframework.util.ClassUtils;

import static org.assertj.core.api.Assertions.assertThat;

class EditorHelpTests {

	private static final ObjectMapper JSON = new ObjectMapper();

	private static final Map<String, Object> GENERATED = new SchemaWriter().write();

	private static final Schema SCHEMA = SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_7)
		.getSchema(JSON.<JsonNode>valueToTree(GENERATED));

	@Test
	void schemaFollowsTheOptionsClasses() throws IOException {
		assertCurrent("docs/stoma.schema.json", GENERATED);
	}

	@Test
	void metadataFollowsTheOptionsClasses() throws IOException {
		List<Object> properties = new ArrayList<>();
		describe("stoma.", StomaSettings.class, properties);
		describe("stoma.", Sections.class, properties);
		assertCurrent(
				"stoma-spring-boot-autoconfigure/src/main/resources/META-INF/additional-spring-configuration-metadata.json",
				Map.of("properties", properties));
	}

	@Test
	void manualsTablesFollowTheOptionsClasses() throws IOException {
		for (Map.Entry<Path, String> page : GeneratedTables.pages().entrySet()) {
			assertCurrent(page.getKey(), page.getValue());
		}
	}

	@ParameterizedTest
	@MethodSource("dev.stoma.testing.DocsExample#all")
	void schemaAcceptsTheManualsExamples(DocsExample example) {
		new Yaml().loadAll(example.yaml())
			.forEach((document) -> assertThat(SCHEMA.validate(JSON.<JsonNode>valueToTree(document))).as(example.place())
				.isEmpty());
	}

	@ParameterizedTest
	@ValueSource(strings = { "{rotes: {}}", "{routes: {a: {polices: []}}}", "{store: disk}",
			"{policies: [{type: rate-limit, windw: 1s}]}", "{policies: [{type: rate-limit, window: 60}]}",
			"{routes: {a: {routes: {b: {upstream: {ur: x}}}}}}" })
	void schemaRefusesMistakes(String section) {
		assertThat(SCHEMA.validate(JSON.<JsonNode>valueToTree(new Yaml().load("stoma: " + section)))).isNotEmpty();
	}

	private static void describe(String prefix, Class<?> type, List<Object> properties) {
		BindableOption.of(type).forEach((name, option) -> {
			Class<?> raw = ClassUtils.resolvePrimitiveIfNecessary(option.type().toClass());
			if (type == UpstreamOptions.class && UpstreamBinder.KINDS.contains(name)) {
				return;
			}
			if (!Scalars.isSingle(raw) && !raw.isInterface()) {
				describe(prefix + name + ".", raw, properties);
				return;
			}
			String typeName = (raw == Condition.class) ? String.class.getName()
					: raw.isInterface() ? option.type()
						.toString()
						.replaceAll("dev\\.stoma[\\w.$]+", Object.class.getName())
						.replace(" ", "") : raw.getName();
			Map<String, Object> property = SchemaWriter.map("name", prefix + name, "type", typeName, "description",
					OptionDocs.description(option.field()), "defaultValue", OptionDocs.defaultValue(type, option));
			property.values().removeIf((value) -> value == null || value.equals(""));
			properties.add(property);
		});
	}

	private static void assertCurrent(String name, Object content) throws IOException {
		assertCurrent(DocsExample.PROJECT.resolve(name), format(JSON.valueToTree(content), "") + "\n");
	}

	private static void assertCurrent(Path file, String text) throws IOException {
		if (Boolean.getBoolean("regenerate") && !DocsExample.read(file).equals(text)) {
			Files.writeString(file, text);
		}
		assertThat(DocsExample.read(file).equals(text))
			.withFailMessage("%s is out of date. Write it again with: mvn test -pl stoma-spring-boot-autoconfigure "
					+ "-Dtest=EditorHelpTests -Dregenerate=true", DocsExample.PROJECT.relativize(file))
			.isTrue();
	}

	/**
	 * Keeps short values on one line, so that the file stays small and its diffs clear.
	 */
	private static String format(JsonNode node, String indent) {
		if (!node.isContainerNode() || node.toString().length() <= 300) {
			return node.toString();
		}
		String inner = indent + "  ";
		Stream<String> parts = node.isArray() ? node.valueStream().map((item) -> format(item, inner))
				: node.propertyStream()
					.map((entry) -> "\"" + entry.getKey() + "\": " + format(entry.getValue(), inner));
		return parts.collect(Collectors.joining(",\n" + inner, (node.isArray() ? "[" : "{") + "\n" + inner,
				"\n" + indent + (node.isArray() ? "]" : "}")));
	}

}
