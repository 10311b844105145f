package dev.stoma.internal.openapi.request;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import com.code_intelligence.jazzer.junit.FuzzTest;
import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.openapi.schema.ValueShape;
import dev.stoma.internal.support.http.Percent;
import org.junit.jupiter.params.provider.MethodSource;

import org.springframework.core.io.DefaultResourceLoader;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Any text, in any style, is read or refused: nothing else is thrown, and what was
 * encoded comes back.
 */
class ParameterFuzzTests {

	private static final Document DOCUMENT = Document.read("classpath:openapi/split.yaml", new DefaultResourceLoader(),
			(file) -> {
			}, (fault) -> {
				throw fault;
			});

	private static final Map<String, ValueShape> SHAPES = DOCUMENT.root()
		.get("components")
		.get("schemas")
		.entries()
		.stream()
		.collect(Collectors.toMap(Node::key, (schema) -> ValueShape.of(schema, DOCUMENT)));

	@MethodSource("texts")
	@FuzzTest(maxDuration = "20s")
	void anyTextIsReadOrRefused(byte[] data) {
		String text = new String(data, StandardCharsets.UTF_8);
		for (Style style : Style.values()) {
			for (Reading reading : Reading.values()) {
				SHAPES.values()
					.forEach((shape) -> Stream.of(true, false)
						.forEach((explode) -> read(new StyledValue("p", style, explode, shape), text, reading)));
			}
		}
		String encoded = Percent.encode(text);
		JsonNode list = new StyledValue("p", Style.FORM, false, SHAPES.get("Words"))
			.read(Fields.ofForm("p=" + encoded + ",a"), Reading.LITERAL);
		assertThat(list).map(JsonNode::asText).containsExactly(text, "a");
		assertThat(Fields.ofForm("p=1&P=" + encoded).spelledOtherwise(Fields.byLenientName(Stream.of("p"))))
			.containsExactly("p");
	}

	private static void read(StyledValue value, String text, Reading reading) {
		Stream.<Runnable>of(() -> value.read(text, (raw) -> Percent.decode(raw, false), reading),
				() -> value.read(Fields.ofMatrix(text), reading),
				() -> value.read(Fields.ofCookies(List.of(text)), reading), () -> {
					Fields fields = Fields.ofForm(text);
					value.read(fields, reading);
					fields.spelledOtherwise(Fields.byLenientName(value.fieldNames()));
				})
			.forEach((reader) -> {
				try {
					reader.run();
				}
				catch (MalformedValueException ex) {
					assertThat(ex).hasMessageMatching("must .*|a number has .*");
				}
			});
	}

	static Stream<byte[]> texts() {
		return Stream
			.of("p=1,2&p=3", ".n=1.list=2", ";p=n,1;n=2", "p[n]=1&p[list][]=2&p[list][0][x]=3", "p[]]=&p[[=&[p]=1",
					"p=%7B%22n%22:1e999%7D", "p=1e99|-0 2", "n=1&N=2;n=3", "%zz=%&&=&p", "p=[[", "")
			.map((text) -> text.getBytes(StandardCharsets.UTF_8));
	}

}
