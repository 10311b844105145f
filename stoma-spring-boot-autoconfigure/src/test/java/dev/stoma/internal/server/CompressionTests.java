package dev.stoma.internal.server;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.Inflater;

import dev.stoma.Route;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.server.WebFilter;

import static org.assertj.core.api.Assertions.assertThat;

class CompressionTests extends ServerFixture {

	private static final String ON = "server: {http2.enabled: true, compression: {enabled: true, min-response-size: 1KB, mime-types: 'text/*'}}\n";

	private static final String GZIP = "Accept-Encoding: gzip";

	private static final String TEXT = "Content-Type: text/plain";

	private static final String BODY = "x".repeat(5000);

	private static String summary(RawMessage response) {
		return Stream.of("content-encoding", "vary", "etag", "accept-ranges")
			.map((name) -> Objects.toString(response.header(name), "-"))
			.collect(Collectors.joining(" | "));
	}

	private static String gunzip(byte[] body) throws IOException {
		return new String(new GZIPInputStream(new ByteArrayInputStream(body)).readAllBytes(), StandardCharsets.UTF_8);
	}

	@Test
	void compressedResponseAndItsHeadAnd304Agree() throws Exception {
		this.upstream.script((connection, request) -> {
			String[] headers = { "ETag: \"v1\"", "Vary: Origin", "Accept-Ranges: bytes", TEXT, "Content-Length: 5000" };
			boolean fresh = request.header("if-none-match") != null;
			connection.reply(fresh ? 304 : 200, null, fresh ? Arrays.copyOf(headers, 2) : headers)
				.send((fresh || request.method().equals("HEAD")) ? "" : BODY);
		});
		start(ON);
		try (RawConnection client = connect()) {
			RawMessage whole = client.request("GET", "/a", null, GZIP);
			RawMessage head = client.request("HEAD", "/a", null, GZIP);
			assertThat(gunzip(whole.body)).isEqualTo(BODY);
			assertThat(List.of(summary(whole), summary(head)))
				.containsOnly("gzip | Origin, Accept-Encoding | W/\"v1\" | -");
			assertThat(head.header("content-length")).isNull();
			assertThat(summary(client.request("GET", "/a", null, GZIP, "If-None-Match: W/\"v1\"")))
				.isEqualTo("- | Origin, Accept-Encoding | W/\"v1\" | -");
			assertThat(summary(client.request("GET", "/a", null, "If-None-Match: \"v1\"")))
				.isEqualTo("- | Origin, Accept-Encoding | \"v1\" | -");
			RawMessage plain = client.request("GET", "/a", null);
			assertThat(summary(plain) + plain.text()).isEqualTo("- | Origin, Accept-Encoding | \"v1\" | bytes" + BODY);
			assertThat(summary(client.request("GET", "/own", null, GZIP))).as("the application's own")
				.isEqualTo("gzip | - | \"own\" | -");
		}
		for (String method : List.of("HEAD", "GET")) {
			HttpResponse<byte[]> http2 = HttpClient.newHttpClient()
				.send(HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port() + "/a"))
					.header("Accept-Encoding", "gzip")
					.method(method, HttpRequest.BodyPublishers.noBody())
					.build(), HttpResponse.BodyHandlers.ofByteArray());
			assertThat(http2.version() + " " + http2.headers().allValues("etag")
					+ http2.headers().allValues("content-encoding"))
				.isEqualTo("HTTP_2 [W/\"v1\"][gzip]");
			assertThat(method.equals("HEAD") ? BODY : gunzip(http2.body())).isEqualTo(BODY);
		}
	}

	@Test
	void whatMustNotChangeIsSentAsItIs() throws Exception {
		start(ON);
		this.upstream.answers(206, BODY, TEXT, "ETag: \"v1\"", "Content-Range: bytes 0-4999/9000");
		RawMessage range = request("GET", "/a", GZIP, "Range: bytes=0-4999");
		assertThat(summary(range) + range.text()).isEqualTo("- | Accept-Encoding | \"v1\" | -" + BODY);
		for (String header : List.of("Cache-Control: public, No-Transform", "Content-Digest: sha-256=:AA==:",
				"Repr-Digest: sha-256=:AA==:", "Content-MD5: AA==", "Content-Encoding: br")) {
			this.upstream.answers(200, BODY, TEXT, "ETag: \"v1\"", header);
			RawMessage response = request("GET", "/a", GZIP);
			assertThat(summary(response) + response.text()).as(header).endsWith(" | - | \"v1\" | -" + BODY);
		}
		this.upstream.answers(200, "small", TEXT);
		assertThat(summary(request("GET", "/a", GZIP))).isEqualTo("- | - | - | -");
		this.upstream.answers(200, BODY, "Content-Type: image/png");
		assertThat(summary(request("GET", "/a", GZIP))).isEqualTo("- | - | - | -");
		this.upstream.answers(200, BODY, TEXT, "Vary: *");
		assertThat(summary(request("GET", "/a", GZIP))).isEqualTo("gzip | * | - | -");
		assertThat(request("GET", "/a", GZIP, "Cache-Control: no-transform").text()).isEqualTo(BODY);
		try (RawConnection old = connect()) {
			assertThat(old.send("GET /a HTTP/1.0\r\n" + GZIP + "\r\n\r\n").response("GET").text()).isEqualTo(BODY);
		}
	}

	@Test
	void codingIsOneThatTheClientAccepts() throws Exception {
		this.upstream.answers(200, BODY, TEXT);
		start(ON);
		Map.of("br, gzip;q=0", "br", "GZIP ; Q=0.5", "gzip", "x-gzip", "gzip", "gzip;q=0.2, deflate;q=0.9", "deflate",
				"*", "br", "*, br;q=0, gzip;q=0", "zstd", "identity, gzip;q=0.5", "-", "gzip;q=high", "-",
				"snappy, notgzip", "-", "", "-")
			.forEach((accepted, coding) -> assertThat(summary(request("GET", "/a", "Accept-Encoding: " + accepted)))
				.as(accepted)
				.isEqualTo(coding + " | Accept-Encoding | - | -"));
	}

	@Test
	void eventsArriveAsTheyAreSentAndABrokenStreamStaysBroken() throws Exception {
		CountDownLatch proceed = new CountDownLatch(1);
		this.upstream.script((connection, request) -> {
			connection.reply(200, null, "Content-Type: text/event-stream", "Transfer-Encoding: chunked")
				.chunk("data: 1\n\n");
			proceed.await();
			connection.reset();
		});
		start(ON);
		try (RawConnection client = connect()) {
			RawMessage head = client.head("GET", "/a", "Accept-Encoding: deflate").readHead();
			Inflater inflater = new Inflater();
			inflater.setInput(client.readChunk().getBytes(StandardCharsets.ISO_8859_1));
			byte[] text = new byte[100];
			assertThat(new String(text, 0, inflater.inflate(text), StandardCharsets.UTF_8)).isEqualTo("data: 1\n\n");
			proceed.countDown();
			assertThat(client.readBody(head, false).complete).isFalse();
		}
	}

	@Test
	void cachedCopyServesClientsOfEitherKind() throws Exception {
		this.upstream.answers(200, BODY, TEXT, "ETag: \"v1\"", "Cache-Control: max-age=60");
		start(ON + "stoma.routes.all.policies: [cache]");
		for (int i = 0; i < 2; i++) {
			RawMessage packed = request("GET", "/a", GZIP);
			assertThat(packed.header("etag") + gunzip(packed.body)).isEqualTo("W/\"v1\"" + BODY);
			RawMessage plain = request("GET", "/a");
			assertThat(plain.header("etag") + plain.text()).isEqualTo("\"v1\"" + BODY);
		}
		RawMessage confirmed = request("GET", "/a", GZIP, "If-None-Match: W/\"v1\"");
		assertThat(confirmed.status() + confirmed.header("etag") + confirmed.header("vary"))
			.isEqualTo("304W/\"v1\"Accept-Encoding");
	}

	@Test
	void earlierFilterSeesThePlainBodyAndCanForbidCompression() throws Exception {
		this.upstream.answers(200, BODY, TEXT);
		WebFilter upperCase = (exchange, chain) -> {
			exchange.getResponse()
				.beforeCommit(() -> Mono.fromRunnable(() -> exchange.getResponse()
					.getHeaders()
					.setCacheControl(exchange.getRequest().getURI().getQuery())));
			return chain.filter(exchange.mutate().response(new ServerHttpResponseDecorator(exchange.getResponse()) {

				@Override
				public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
					return super.writeWith(Flux.from(body)
						.map((buffer) -> bufferFactory().wrap(buffer.toString(StandardCharsets.UTF_8)
							.toUpperCase(Locale.ROOT)
							.getBytes(StandardCharsets.UTF_8))));
				}

			}).build());
		};
		try (LiveGateway gateway = new LiveGateway(
				TestGateway.builder().routes(Route.path("/**").to(this.upstream.url())).build(),
				(server) -> server.compress(true), (webFlux) -> webFlux.filter(upperCase))) {
			assertThat(gunzip(gateway.get("/a?public", GZIP).body)).isEqualTo("X".repeat(5000));
			assertThat(gateway.get("/a?no-transform", GZIP).text()).isEqualTo("X".repeat(5000));
		}
	}

}
