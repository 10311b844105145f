package dev.stoma.internal.proxy;

import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.http.server.reactive.ServerHttpResponseDecorator;

import static org.assertj.core.api.Assertions.assertThat;

class ResponseFidelityTests {

	private static final String CHUNKED = "Transfer-Encoding: chunked";

	private final RawServer upstream = new RawServer();

	private LiveGateway gateway = LiveGateway.of(Route.path("/w/**").to(this.upstream.url()),
			Route.path("/shop/**").to(Upstream.url(this.upstream.url() + "/v2").stripPrefix("/shop")),
			Route.path("/root/**").to(Upstream.url(this.upstream.url() + "/v2")),
			Route.path("/raw/**").to(Upstream.url(this.upstream.url()).rewriteLocation(false)));

	@AfterEach
	void stop() {
		this.gateway.close();
		this.upstream.close();
	}

	@Test
	void oddHeadersPassAndHopByHopOnesStop() {
		String big = "b".repeat(60_000);
		this.upstream.answers(799, "x", "Set-Cookie: a=1; Partitioned", "Set-Cookie: b=\"", "X-Empty:",
				"X-Name: \u00e9", "Content-Type: a; charset=nope", "Content-Encoding: gzip", "X-Big: " + big,
				"Connection: x-back", "X-Back: 1", "Keep-Alive: timeout=9", "X-Request-Id: theirs");
		RawMessage response = this.gateway.get("/w/x");
		assertThat(response.status()).isEqualTo(799);
		assertThat(response.text()).isEqualTo("x");
		assertThat(response.headers).containsExactly(Map.entry("Set-Cookie", "a=1; Partitioned"),
				Map.entry("Set-Cookie", "b=\""), Map.entry("X-Empty", ""), Map.entry("X-Name", "\u00e9"),
				Map.entry("Content-Type", "a; charset=nope"), Map.entry("Content-Encoding", "gzip"),
				Map.entry("X-Big", big), Map.entry("Content-Length", "1"),
				Map.entry("x-request-id", this.upstream.last().header("x-request-id")),
				Map.entry("Date", response.header("date")));
	}

	@Test
	void bodylessResponsesGainNoLengthAndKeepBothConnections() {
		try (RawConnection client = this.gateway.connect()) {
			for (int status : new int[] { 204, 304 }) {
				this.upstream.answers(status, null);
				assertThat(client.request("GET", "/w/x", null).names()).containsExactly("x-request-id", "date");
			}
			this.upstream.answers(304, null, "Content-Length: 7");
			assertThat(client.request("GET", "/w/x", null).header("content-length")).isEqualTo("7");
			this.upstream.answers(200, null, "Content-Length: 5000");
			assertThat(client.request("HEAD", "/w/x", null).header("content-length")).isEqualTo("5000");
			this.upstream.answers(200, null, CHUNKED);
			assertThat(client.request("HEAD", "/w/x", null).header("content-length")).isNull();
			this.upstream.answers(200, "last");
			assertThat(client.request("GET", "/w/x", null).text()).isEqualTo("last");
		}
		assertThat(this.upstream.acceptedConnections()).isEqualTo(1);
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void streamsFlowPieceByPieceAndEndWithTrailers(boolean behindADecorator) {
		if (behindADecorator) {
			this.gateway.close();
			this.gateway = new LiveGateway(
					TestGateway.builder().routes(Route.path("/w/**").to(this.upstream.url())).build(),
					UnaryOperator.identity(),
					(webFlux) -> webFlux.filter((exchange,
							chain) -> chain.filter(exchange.mutate()
								.response(new ServerHttpResponseDecorator(exchange.getResponse()))
								.build())));
		}
		Semaphore step = new Semaphore(0);
		this.upstream.script((connection, request) -> {
			connection.reply(200, null, CHUNKED, "Trailer: x-sum");
			step.acquire();
			connection.chunk("data: 1\n\n");
			step.acquire();
			connection.send("0\r\nx-sum: 42\r\nx-undeclared: 1\r\n\r\n");
		});
		try (RawConnection client = this.gateway.connect()) {
			RawMessage head = client.head("GET", "/w/events").readHead();
			step.release();
			assertThat(client.readChunk()).isEqualTo("data: 1\n\n");
			step.release();
			assertThat(client.readBody(head, false).trailers).containsExactly(Map.entry("x-sum", "42"),
					Map.entry("x-undeclared", "1"));
		}
	}

	@Test
	void http10WorksOnEitherSide() {
		this.upstream.script((connection, request) -> connection.send("HTTP/1.0 200 OK\r\n\r\nuntil close").close());
		RawMessage chunked = this.gateway.get("/w/x");
		assertThat(chunked.text()).isEqualTo("until close");
		assertThat(chunked.complete).isTrue();
		try (RawConnection client = this.gateway.connect()) {
			RawMessage response = client.send("GET /w/x HTTP/1.0\r\nConnection: keep-alive\r\n\r\n").response("GET");
			assertThat(response.text()).isEqualTo("until close");
			assertThat(response.names()).doesNotContain("transfer-encoding");
		}
	}

	@Test
	void aSlowReaderHoldsTheUpstreamBack() throws InterruptedException {
		String block = "x".repeat(1 << 20);
		AtomicInteger sent = new AtomicInteger();
		this.upstream.script((connection, request) -> {
			connection.reply(200, null, "Content-Length: " + 100 * block.length());
			while (sent.getAndIncrement() < 100) {
				connection.send(block);
			}
		});
		try (RawConnection client = this.gateway.connect()) {
			client.head("GET", "/w/x").readHead();
			for (int read = 0; read < 100; read++) {
				// What lies between the two ends is in the kernel's socket buffers.
				assertThat(sent.get() - read).isLessThan(50);
				assertThat(client.read(block.length()).equals(block)).isTrue();
				this.gateway.get("/none");
			}
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = ' ',
			value = { "/shop/x UP/v2/cart?a=%20#f http://gateway.test/shop/cart?a=%20#f", "/shop/x /v2/cart /shop/cart",
					"/shop/x /v2 /shop", "/shop/x /v22 /v22", "/shop/x /shop/cart /shop/cart", "/shop/x cart cart",
					"/shop/x https://other.test/v2/a https://other.test/v2/a",
					"/shop/x http://gateway.test/v2/a http://gateway.test/shop/a", "/w/x UP http://gateway.test/",
					"/w/x UP0/a UP0/a", "/w/x /a /a", "/root/x /v2//evil.test http://gateway.test//evil.test",
					"/raw/x UP/a UP/a" })
	void redirectsAreRelayedWithThePublicAddress(String target, String location, String expected) {
		this.upstream.answers(302, "", "Location: " + location.replace("UP", this.upstream.url()));
		assertThat(this.gateway.get(target).header("location")).isEqualTo(expected.replace("UP", this.upstream.url()));
		assertThat(this.upstream.seen()).hasSize(1);
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void aStreamThatBeliesItsLengthIsAborted(boolean longer) {
		this.upstream.answers(200, "x".repeat(300_000));
		Policy careless = Policy.onResponse((exchange, response) -> response.body()
			.decorate((pieces) -> longer ? pieces.map((piece) -> new byte[piece.length + 1]) : pieces.take(1)));
		try (LiveGateway edited = LiveGateway.of(Route.path("/**").policy(careless).to(this.upstream.url()))) {
			assertThat(edited.get("/x").complete).isFalse();
		}
	}

}
