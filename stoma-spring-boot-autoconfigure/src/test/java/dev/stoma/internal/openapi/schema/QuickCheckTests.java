package dev.stoma.internal.openapi.schema;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.schema.JsonNodes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.core.io.DefaultResourceLoader;

import static org.assertj.core.api.Assertions.assertThat;

class QuickCheckTests {

	private static final List<String> KEYWORDS = List.of("type: string", "type: integer", "type: [number, 'null']",
			"type: object", "type: array", "type: boolean", "nullable: true", "enum: [a, 1]", "minimum: 1",
			"maximum: 1.5", "exclusiveMinimum: 0", "exclusiveMaximum: 2", "minLength: 2", "maxLength: 1", "pattern: ^a",
			"format: date", "format: int32", "minItems: 1", "maxItems: 1", "required: [a]", "multipleOf: 2",
			"additionalProperties: false", "additionalProperties: @", "items: @", "properties: {a: @, b: @}",
			"allOf: [@, @]", "oneOf: [@, @]", "prefixItems: [@]", "patternProperties: {b: @}",
			"$ref: '#/components/schemas/Small'");

	private static final List<String> VALUES = List.of("null", "true", "0", "1", "2", "1.0", "1.5", "1.51",
			"3000000000", "\"\"", "\"a\"", "\"ba\"", "\"\uD83D\uDE00\"", "\"2024-01-01\"", "[]", "[@]", "[@,@]", "{}",
			"{\"a\":@}", "{\"a\":@,\"b\":@}", "{\"c\":@}");

	private final Random random = new Random(1);

	@Test
	void itPassesNothingThatTheValidatorRefuses(@TempDir Path folder) throws IOException {
		String schemas = IntStream.range(0, 400)
			.mapToObj((i) -> "    S" + i + ": " + schema(2) + "\n")
			.collect(Collectors.joining());
		Path file = Files.writeString(folder.resolve("api.yaml"),
				"openapi: 3.1.0\ncomponents:\n  schemas:\n    Small: {maximum: 1}\n" + schemas);
		Document document = Document.read(file.toString(), new DefaultResourceLoader(), (read) -> {
		}, (fault) -> {
			throw fault;
		});
		RequestSchemas compiler = new RequestSchemas(document);
		AtomicInteger passed = new AtomicInteger();
		document.root().get("components").get("schemas").entries().forEach((schema) -> {
			CompiledSchema compiled = compiler.compile(schema);
			for (int i = 0; i < 50; i++) {
				String text = value(2);
				if (compiled.quick().passes(Json.parse(text), new QuickCheck.Steps(100))) {
					passed.incrementAndGet();
					assertThat(compiled.validate(JsonNodes.of(Json.parse(text)), 0, "body", ""))
						.as("%s for %s", text, schema.json())
						.isEmpty();
				}
			}
		});
		assertThat(passed).hasValueGreaterThan(2000);
	}

	private String schema(int depth) {
		Map<String, String> chosen = new TreeMap<>();
		for (int i = 0; i <= this.random.nextInt(3); i++) {
			String keyword = pick(KEYWORDS, depth);
			chosen.put(keyword.substring(0, keyword.indexOf(':')), fill(keyword, () -> schema(depth - 1)));
		}
		return "{" + String.join(", ", chosen.values()) + "}";
	}

	private String value(int depth) {
		return fill(pick(VALUES, depth), () -> value(depth - 1));
	}

	private String pick(List<String> choices, int depth) {
		List<String> allowed = choices.stream().filter((choice) -> depth > 0 || !choice.contains("@")).toList();
		return allowed.get(this.random.nextInt(allowed.size()));
	}

	private static String fill(String text, Supplier<String> inner) {
		return Pattern.compile("@").matcher(text).replaceAll((mark) -> Matcher.quoteReplacement(inner.get()));
	}

}
