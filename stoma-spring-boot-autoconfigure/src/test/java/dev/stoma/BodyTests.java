package dev.stoma;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;

import dev.stoma.testing.Bytes;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class BodyTests {

	private static final DataSize LIMIT = DataSize.ofKilobytes(1);

	private static final String JSON = "Content-Type: application/json";

	private final List<Object> seen = new CopyOnWriteArrayList<>();

	@AutoClose
	private final RawServer upstream = new RawServer();

	@AutoClose
	private LiveGateway gateway;

	@SafeVarargs
	private void reading(Function<Body, Mono<?>>... readers) {
		Route route = Route.path("/**").to(this.upstream.url());
		for (int i = 0; i < readers.length; i++) {
			Function<Body, Mono<?>> reader = readers[i];
			Policy policy = (exchange, chain) -> reader.apply(exchange.request().body())
				.doOnNext(this.seen::add)
				.then(chain.next(exchange));
			route.policy(policy.name("reader" + i));
		}
		this.gateway = LiveGateway.of(route);
	}

	private RawMessage post(String body, String... headers) {
		return this.gateway.request("POST", "/x", body, headers);
	}

	private static void assertRefused(RawMessage response, int status, String... texts) {
		assertThat(response.status()).isEqualTo(status);
		assertThat(response.text()).contains(texts);
	}

	@Test
	void policiesShareOneParseAndTheBytesGoOnAsSent() {
		reading((body) -> body.json(Object.class, LIMIT), (body) -> body.json(Map.class, DataSize.ofKilobytes(2)),
				(body) -> body.text(LIMIT), (body) -> body.rawBytes(LIMIT));
		String packed = Bytes.gzip("{ \"a\" : 1 }");
		post(packed, JSON, "Content-Encoding: GZIP");
		assertThat(this.seen).containsExactly(Map.of("a", 1), Map.of("a", 1), "{ \"a\" : 1 }", Bytes.of(packed));
		assertThat(this.seen.get(1)).isSameAs(this.seen.get(0));
		assertThatThrownBy(((Map<?, ?>) this.seen.get(0))::clear).isInstanceOf(UnsupportedOperationException.class);
		assertThat(this.upstream.last().text()).isEqualTo(packed);
		assertThat(this.upstream.last().header("content-encoding")).isEqualTo("GZIP");
	}

	@Test
	void eachReaderHasItsOwnLimitOnTheDecompressedSize() {
		reading((body) -> body.bytes(DataSize.ofKilobytes(100)), (body) -> body.bytes(LIMIT));
		assertThat(post(Bytes.deflate("x".repeat(1024), false), "Content-Encoding: deflate").status()).isEqualTo(200);
		assertRefused(post(Bytes.gzip("x".repeat(1025)), "Content-Encoding: gzip"), 413, "body_too_large", "1024");
		assertRefused(post(Bytes.gzip(Bytes.gzip("x".repeat(5_000_000))), "Content-Encoding: gzip, gzip"), 413,
				"102400");
		assertThat(this.upstream.seen()).hasSize(1);
	}

	@Test
	void refusesWhatItCannotDecode() {
		reading((body) -> body.text(LIMIT));
		RawMessage brotli = post("x", "Content-Encoding: br");
		assertRefused(brotli, 415, "unsupported_encoding");
		assertThat(brotli.header("accept-encoding")).isEqualTo("gzip, deflate");
		assertRefused(post("x", JSON + "; charset=klingon"), 415, "unsupported_media_type");
		assertRefused(post(Bytes.gzip("abc").substring(0, 15), "Content-Encoding: gzip"), 400, "not valid gzip");
		assertRefused(post(Bytes.gzip("abc") + "more", "Content-Encoding: gzip"), 400, "not valid gzip");
		assertRefused(post(Bytes.deflate("abc", true) + "more", "Content-Encoding: deflate"), 400, "not valid deflate");
		assertRefused(post("caf\u00e9"), 400, "not valid UTF-8", "charset");
	}

	@Test
	void aDeclaredLengthOverTheLimitIsRefusedUnread() {
		reading((body) -> body.bytes(LIMIT));
		try (RawConnection client = this.gateway.connect()) {
			assertRefused(client.head("POST", "/x", "Content-Length: 1025").response("POST"), 413, "body_too_large");
		}
	}

	@Test
	void bufferLosesNothingOfABodyThatDoesNotFit() {
		reading((body) -> body.buffer(LIMIT), (body) -> body.buffer(DataSize.ofKilobytes(20)));
		StringBuilder sent = new StringBuilder();
		try (RawConnection client = this.gateway.connect()) {
			client.head("POST", "/x", "Transfer-Encoding: chunked");
			for (int i = 0; i < 300; i++) {
				String piece = (i + ";").repeat(300);
				sent.append(piece);
				client.chunk(piece);
			}
			assertThat(client.chunk("").response("POST").status()).isEqualTo(200);
		}
		assertThat(this.seen).containsExactly(false, false);
		assertThat(this.upstream.last().text()).isEqualTo(sent.toString());
	}

	@Test
	void peekWaitsForNoMoreThanItAsksAndTheRestStreams() {
		reading((body) -> body.peek(DataSize.ofBytes(3)));
		this.upstream.scriptOnHead((connection, request) -> {
			connection.reply(200, connection.readChunk());
			connection.awaitClose();
		});
		try (RawConnection client = this.gateway.connect()) {
			client.head("POST", "/x", "Transfer-Encoding: chunked").chunk("abc");
			assertThat(client.response("POST").text()).isEqualTo("abc");
		}
		assertThat(this.seen).containsExactly(Bytes.of("abc"));
	}

	@Test
	void aPeekedBodyCanStillBeReadWhole() {
		reading((body) -> body.peek(DataSize.ofBytes(2)), (body) -> body.peek(LIMIT), (body) -> body.text(LIMIT));
		post("abc");
		assertThat(this.seen).containsExactly(Bytes.of("ab"), Bytes.of("abc"), "abc");
		assertThat(this.upstream.last().text()).isEqualTo("abc");
	}

	@ParameterizedTest
	@CsvSource({ "UTF-8,true,''", "UTF-16LE,true,''", "UTF-16BE,true,''", "UTF-32LE,true,''", "UTF-32BE,true,''",
			"UTF-8,true,;charset=utf8", "UTF-16LE,true,;charset=utf-16", "UTF-16LE,false,; Charset=\"UTF-16LE\"",
			"windows-1252,false,;charset=windows-1252" })
	void readsTextInTheCharsetThatIsNamedOrMarked(String charset, boolean marked, String parameter) {
		reading((body) -> body.json(Object.class, LIMIT));
		String sent = Bytes.encoded((marked ? "\uFEFF" : "") + "{\"café\":\r\n\"5 €\"}\r\n", charset);
		post(sent, JSON + parameter);
		assertThat(this.seen).containsExactly(Map.of("café", "5 €"));
		assertThat(this.upstream.last().text()).isEqualTo(sent);
	}

	@Test
	void saysSoWhenTheCharsetIsNotTheOneNamed() {
		reading((body) -> body.json(Object.class, LIMIT));
		assertRefused(post(Bytes.encoded("{}", "UTF-16LE"), JSON), 400, "invalid_json", "UTF-16");
		assertRefused(post(Bytes.encoded("\uFEFF{}", "UTF-8"), JSON + ";charset=ISO-8859-1"), 400, "byte-order mark");
		assertRefused(post(Bytes.encoded("\uFEFF{}", "UTF-16LE"), JSON + ";charset=UTF-8"), 400, "byte-order mark");
	}

	@Test
	void anEditKeepsNumbersAndCorrectsTheHeaders() {
		reading((body) -> body.editJson(LIMIT, List::of).then(body.json(List.class, LIMIT)));
		String numbers = "[1.10,-0,1E+3,12345678901234567890123,0.1000000000000000055511151231257827,\"é\"]";
		post(Bytes.gzip(Bytes.encoded(numbers, "ISO-8859-1")), JSON + ";charset=latin1", "Content-Encoding: gzip",
				"Content-Digest: sha-256=:x:");
		RawMessage sent = this.upstream.last();
		assertThat(sent.text()).isEqualTo(Bytes.encoded("[" + numbers + "]", "UTF-8"));
		assertThat(sent.header("content-type")).isEqualTo("application/json;charset=UTF-8");
		assertThat(sent.names()).contains("content-length").doesNotContain("content-encoding", "content-digest");
		assertThat((List<?>) this.seen.get(0)).hasSize(1);
	}

	@Test
	void malformedJsonIsLocatedButNotQuoted() {
		reading((body) -> body.json(Object.class, LIMIT));
		assertRefused(post("{\"a\":1,\n\"a\":2}"), 400, "invalid_json", "same key twice", "line 2");
		assertRefused(post("{} {}"), 400, "more after");
		assertRefused(post("{\"a\":1,\n}"), 400, "comma");
		assertRefused(post("[1,]"), 400, "comma");
		assertRefused(post("// note\n{}"), 400, "comments");
		assertRefused(post("{'a':1}"), 400, "double quotes");
		assertRefused(post("[-Infinity]"), 400, "NaN and Infinity");
		assertRefused(post("```json\n{}\n```"), 400, "Markdown");
		assertRefused(post("[".repeat(1000)), 400, "nests deeper");
		assertRefused(post("1e999999999"), 400, "number");
		assertThat(post("{\"a\":hunter2}").text()).contains("line 1").doesNotContain("hunter2");
	}

	@Test
	void jsonIsReadAsTheCallersOwnType() {
		record Order(String item, int count) {
		}
		reading((body) -> body.json(Order.class, LIMIT));
		post("{\"item\": \"tea\", \"count\": 2, \"note\": 1}", JSON);
		assertThat(this.seen).containsExactly(new Order("tea", 2));
		assertRefused(post("{\"count\": \"many\"}", JSON), 400, "does not have");
		assertRefused(post("[]", JSON), 400, "does not have");
		assertRefused(post("null", JSON), 400, "does not have");
		assertRefused(post("{\"count\": 1.5}", JSON), 400, "does not have");
		assertRefused(post("{\"count\": 99999999999}", JSON), 400, "does not have");
	}

	@Test
	void aTypeThatCannotBeBoundIsNotTheClientsFault() {
		reading((body) -> body.json(Runnable.class, LIMIT));
		assertRefused(post("{}", JSON), 500, "internal_error");
	}

}
