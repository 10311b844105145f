package dev.stoma.internal.policy.compress;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

import com.aayushatharva.brotli4j.decoder.BrotliInputStream;
import com.github.luben.zstd.ZstdInputStream;
import dev.stoma.policy.transform.Compress;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

class CompressTests extends TrafficFixture {

	private static final String TEXT = "Content-Type: text/plain";

	private static final String GZIP = "Accept-Encoding: gzip";

	private static final String BODY = "word ".repeat(40_000);

	private static InputStream decoding(String coding, byte[] bytes) throws IOException {
		InputStream input = new ByteArrayInputStream(bytes);
		return switch (coding) {
			case "br" -> {
				BrotliInputStream brotli = new BrotliInputStream(input);
				brotli.enableEagerOutput();
				yield brotli;
			}
			case "zstd" -> new ZstdInputStream(input);
			default -> new GZIPInputStream(input);
		};
	}

	private static String decoded(RawMessage response) throws IOException {
		try (InputStream input = decoding(response.header("content-encoding"), response.body)) {
			return new String(input.readAllBytes(), StandardCharsets.UTF_8);
		}
	}

	private static String summary(RawMessage response) {
		return Stream.of("content-encoding", "vary", "etag", "accept-ranges")
			.map((name) -> Objects.toString(response.header(name), "-"))
			.collect(Collectors.joining(" "));
	}

	@Test
	void theClientsWeightsChooseTheCoding() throws IOException {
		start(yaml("compress"));
		this.upstream.answers(200, BODY, TEXT, "ETag: \"1\"", "Accept-Ranges: bytes");
		for (String[] row : new String[][] { { "gzip, zstd, br", "br" }, { "br;q=0.5, zstd", "zstd" },
				{ "deflate, gzip", "gzip" } }) {
			RawMessage response = get("/", "Accept-Encoding: " + row[0]);
			assertThat(summary(response)).isEqualTo(row[1] + " Accept-Encoding W/\"1\" -");
			assertThat(response.body).hasSizeLessThan(2000);
			assertThat(decoded(response)).isEqualTo(BODY);
		}
		assertThat(summary(get("/"))).isEqualTo("- Accept-Encoding \"1\" bytes");
		assertThat(summary(get("/", GZIP, "Cache-Control: no-transform"))).isEqualTo("- Accept-Encoding \"1\" bytes");
	}

	@Test
	void headAnd304AgreeWithThe200() {
		start(java(Compress.create()));
		this.upstream.answers(200, null, TEXT, "ETag: \"1\"", "Content-Length: 5000");
		RawMessage head = this.gateway.request("HEAD", "/", null, GZIP);
		assertThat(summary(head) + head.header("content-length")).isEqualTo("gzip Accept-Encoding W/\"1\" -null");
		this.upstream.answers(304, null, "ETag: \"1\"");
		assertThat(summary(get("/", GZIP, "If-None-Match: W/\"1\""))).isEqualTo("- Accept-Encoding W/\"1\" -");
	}

	@Test
	void someResponsesStayAsTheyAre() {
		start(yaml("compress", "{type: ip-filter, deny: [127.0.0.1], when: \"path == '/refused'\"}"));
		for (String header : List.of("Content-Encoding: br", "Cache-Control: no-transform",
				"Content-Digest: sha-256=:AA==:", "Content-Range: bytes 0-199999/300000")) {
			this.upstream.answers(header.contains("Range") ? 206 : 200, BODY, TEXT, header);
			assertThat(get("/", GZIP).text()).as(header).isEqualTo(BODY);
		}
		this.upstream.answers(200, BODY, "Content-Type: image/png");
		assertThat(summary(get("/", GZIP))).isEqualTo("- - - -");
		this.upstream.answers(200, "small", TEXT);
		assertThat(summary(get("/", GZIP))).isEqualTo("- - - -");
		refused(get("/refused", GZIP), 403, "ip_denied");
	}

	@ParameterizedTest
	@ValueSource(strings = { "gzip", "br", "zstd" })
	void aStreamIsNotHeldBackAndABrokenOneStaysBroken(String coding) throws Exception {
		CountDownLatch received = new CountDownLatch(1);
		start(java(Compress.create().encodings(coding).contentTypes("text/*")));
		this.upstream.script((connection, request) -> {
			connection.reply(200, null, "Content-Type: text/event-stream", CHUNKED).chunk("data: 1\n\n");
			received.await();
			connection.close();
		});
		try (RawConnection client = this.gateway.connect()) {
			RawMessage head = client.head("GET", "/", "Accept-Encoding: *").readHead();
			try (InputStream first = decoding(coding, client.readChunk().getBytes(StandardCharsets.ISO_8859_1))) {
				// Byte by byte, as Brotli's stream reads ahead otherwise.
				for (char expected : "data: 1\n\n".toCharArray()) {
					assertThat((char) first.read()).isEqualTo(expected);
				}
			}
			received.countDown();
			assertThat(client.readBody(head, true).complete).isFalse();
		}
	}

	@Test
	void aCacheAndAFilterInsideSeeThePlainBody() throws IOException {
		start(yaml("{type: compress, min-size: 0}", "{type: cache, ttl: 1m}",
				"{type: resource-filter, mode: deny, fields: [secret]}"));
		this.upstream.answers(200, "{\"a\":1,\"secret\":2}", JSON);
		RawMessage first = get("/", "Accept-Encoding: br");
		assertThat(first.header("content-encoding") + decoded(first)).isEqualTo("br{\"a\":1}");
		assertThat(get("/").text()).isEqualTo("{\"a\":1}");
		assertThat(decoded(get("/", GZIP))).isEqualTo("{\"a\":1}");
		assertThat(this.upstream.seen()).hasSize(1);
	}

	@Test
	void slipsAreReported() {
		faults("{type: compress, encodings: [lz4], content-types: [html]}", "not br, zstd or gzip", "not a media type");
	}

}
