package dev.stoma;

import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.internal.support.body.Json;
import dev.stoma.testing.Bytes;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class BodyElementsTests {

	private static final String JSON = "application/json";

	private static final BiConsumer<Object, Consumer<Object>> SAME = (item, out) -> out.accept(item);

	private static final BiConsumer<Object, Consumer<Object>> WRAP = (item, out) -> out
		.accept(Collections.singletonMap("v", item));

	private static final List<String> SCALARS = List.of("0", "-0", "-0.0", "1.10", "1e3", "1E+3", "-2.50E-7", "0e0",
			"0.5", "12345678901234567890123", "-9223372036854775808", "42", "true", "false", "null", "\"\"",
			"\"a\\\"]},\\\\\"", "\"é€😀\"", "\"\\u00e9\\ud83d\\ude00\\n\"");

	private static GatewayResponse response(Flux<byte[]> pieces, String type, String coding) {
		GatewayResponse response = GatewayResponse.of(200);
		response.body().setStream(pieces);
		return response.header("Content-Type", type).header("Content-Encoding", coding);
	}

	private static Flux<byte[]> pieces(String raw, int size) {
		return Flux.range(0, (raw.length() + size - 1) / size)
			.map((i) -> Bytes.of(raw.substring(i * size, Math.min(raw.length(), (i + 1) * size))));
	}

	private static String edit(GatewayResponse response, String array, BiConsumer<Object, Consumer<Object>> editor) {
		assertThat(response.body().editJsonElements(array, DataSize.ofKilobytes(16), editor)).isTrue();
		return response.body().text(DataSize.ofMegabytes(1)).block();
	}

	private static String edit(String json, String array, BiConsumer<Object, Consumer<Object>> editor) {
		return edit(response(pieces(json, 3), JSON, "identity"), array, editor);
	}

	private static String value(Random random, int depth) {
		Stream<Integer> members = IntStream.range(0, random.nextInt(4)).boxed();
		return switch ((depth == 0) ? 0 : random.nextInt(4)) {
			case 1 -> members.map((i) -> value(random, depth - 1)).collect(Collectors.joining(" ,\r\n", "[", "]"));
			case 2 -> members.map((i) -> "\"kéy😀\\n" + i + "\" : " + value(random, depth - 1))
				.collect(Collectors.joining(",", "{", " }"));
			default -> SCALARS.get(random.nextInt(SCALARS.size()));
		};
	}

	@Property(seed = "7", tries = 400)
	void givesWhatParsingTheWholeWouldHoweverItIsCut(@ForAll long seed, @ForAll @IntRange(min = 1, max = 40) int size) {
		Random random = new Random(seed);
		String json = "{\"before\":" + value(random, 3) + ",\"items\":[" + value(random, 3) + "," + value(random, 3)
				+ "],\"after\":" + value(random, 3) + "}";
		String charset = List.of("UTF-8", "UTF-16", "UTF-16LE").get(random.nextInt(3));
		String raw = Bytes.encoded(json, charset);
		int form = random.nextInt(5);
		String packed = List
			.of(raw, Bytes.gzip(raw), Bytes.gzip(raw.substring(0, 9)) + Bytes.gzip(raw.substring(9)),
					Bytes.deflate(raw, true), Bytes.deflate(raw, false))
			.get(form);
		GatewayResponse response = response(pieces(packed, size), JSON + "; charset=" + charset,
				List.of("identity", "gzip", "gzip", "deflate", "deflate").get(form));
		assertThat(edit(response, "/items", SAME)).isEqualTo(Json.text(Json.parse(json)));
		assertThat(response.header("content-type")).isEqualTo(JSON + "; charset=UTF-8");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			''       | [1,[2],null]                  | [{"v":1},{"v":[2]},{"v":null}]
			''       | []                            | []
			''       | {"a":[1]}                     | {"a":[1]}
			''       | 12                            | 12
			/a       | {"b":{"a":[1]},"a":[2],"c":[3]} | {"b":{"a":[1]},"a":[{"v":2}],"c":[3]}
			/a~1b/1  | {"a/b":[[1],[2],[3]]}         | {"a/b":[[1],[{"v":2}],[3]]}
			/a       | {"a":{"b":[1]}}               | {"a":{"b":[1]}}
			/        | {"":[1]}                      | {"":[{"v":1}]}
			""")
	void editsOnlyTheArrayPointedAt(String pointer, String json, String expected) {
		assertThat(edit(json, pointer, WRAP)).isEqualTo(expected);
	}

	@Test
	void anElementMayBecomeNoneOrSeveral() {
		assertThat(edit("[0,2,0,1,0]", "", (item, out) -> Collections.nCopies((Integer) item, item).forEach(out)))
			.isEqualTo("[2,2,1]");
	}

	@Test
	void takesEachLineOfNdjsonAndAByteOrderMark() {
		String lines = Bytes.encoded("\uFEFF{\"a\":1}\r\n\r\n[2]\n3", "UTF-8");
		assertThat(edit(response(pieces(lines, 1), "application/x-ndjson", "identity"), "/unused", WRAP))
			.isEqualTo("{\"v\":{\"a\":1}}\n{\"v\":[2]}\n{\"v\":3}\n");
	}

	@ParameterizedTest
	@ValueSource(strings = { "[1,", "[{\"a\":1}", "[\"secret", "[secret]", "[1]]", "[1][2]", "[1] x", "[1,]", "[01]",
			"[{\"a\":1,\"a\":2}]", "[1}", "\"a", "1.", "-", "tru", "[1e99999]", "[\"\u00ff\"]", "[1 2]", "[1]\"" })
	void badJsonBreaksTheStreamAndIsNotQuoted(String json) {
		assertThatThrownBy(() -> edit(json, "", SAME)).isInstanceOf(GatewayException.class)
			.hasMessageNotContaining("secret");
	}

	@Test
	void refusesDeepNesting() {
		assertThatThrownBy(() -> edit("[".repeat(5000) + "]".repeat(5000), "", SAME))
			.isInstanceOf(GatewayException.class);
	}

	@Test
	void theLimitIsExactHoweverTheElementArrives() {
		for (int size : new int[] { 100, 100_000 }) {
			IntFunction<GatewayResponse> sized = (length) -> response(
					pieces("[1,  {\"a\":\"" + "x".repeat(length - 8) + "\"} ,2]", size), JSON, "identity");
			assertThat(edit(sized.apply(16_384), "", SAME)).endsWith("x\"},2]");
			assertThatThrownBy(() -> edit(sized.apply(16_385), "", SAME)).hasMessageContaining("larger than 16384");
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "[\"", "[{\"", "{\"outside\":\"", "[0." })
	void aValueThatNeverEndsIsNotHeld(String start) {
		Flux<byte[]> endless = Flux.just(Bytes.of("1".repeat(20_000))).repeat().startWith(Bytes.of(start));
		assertThatThrownBy(() -> edit(response(endless, JSON, "identity"), "", SAME))
			.isInstanceOf(GatewayException.class);
	}

	@Test
	void damagedGzipIsNoticed() {
		String packed = Bytes.gzip("[1,2]");
		int checksum = packed.length() - 8;
		for (String damaged : List.of(packed.substring(0, checksum), packed + "x", "[1,2,3,4,5,6,7]",
				packed.substring(0, checksum) + "0000" + packed.substring(checksum + 4))) {
			assertThatThrownBy(() -> edit(response(pieces(damaged, 5), JSON, "gzip"), "", SAME))
				.hasMessageContaining("not valid gzip");
		}
	}

	@Test
	void readsGzipWithEveryOptionalHeaderField() {
		String packed = Bytes.gzip("[1]");
		String full = packed.substring(0, 3) + "\u001e" + packed.substring(4, 10) + "\2\0xya.json\0note\0cc"
				+ packed.substring(10);
		assertThat(edit(response(pieces(full, 1), JSON, "gzip"), "", SAME)).isEqualTo("[1]");
	}

	@Test
	void worksOnlyAsFastAsItIsRead() {
		AtomicInteger pulled = new AtomicInteger();
		AtomicInteger edited = new AtomicInteger();
		byte[] manyElements = Bytes.of(Bytes.gzip("1,".repeat(1_000_000)));
		GatewayResponse response = response(Flux.just(manyElements)
			.repeat()
			.doOnNext((piece) -> pulled.incrementAndGet())
			.startWith(Bytes.of(Bytes.gzip("["))), JSON, "gzip");
		response.body()
			.editJsonElements("", DataSize.ofKilobytes(1), (item, out) -> out.accept(edited.incrementAndGet()));
		assertThat(response.body().stream().take(3).count().block()).isEqualTo(3);
		assertThat(pulled).hasValue(1);
		assertThat(edited).hasValueBetween(1, 100_000);
	}

	@Test
	void leavesOtherTypesAloneAndRefusesAnUnknownCoding() {
		GatewayResponse events = response(pieces("data: 1", 9), "text/event-stream", "br");
		assertThat(events.body().editJsonElements("", DataSize.ofKilobytes(1), SAME)).isFalse();
		assertThat(events.header("content-encoding")).isEqualTo("br");
		assertThatThrownBy(() -> edit(events.header("Content-Type", JSON), "", SAME))
			.isInstanceOfSatisfying(GatewayException.class, (ex) -> assertThat(ex.status()).isEqualTo(502));
	}

}
