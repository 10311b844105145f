package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

import dev.stoma.GatewayResponse;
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
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class ProxyFailureTests {

	private final RawServer upstream = new RawServer();

	private final BlockingQueue<String> endings = new LinkedBlockingQueue<>();

	private final LiveGateway gateway = LiveGateway.of(TestGateway.builder()
		.policies(Policy
			.onRequest((exchange) -> exchange.onEnd((end) -> this.endings.add(end.status() + " " + end.signal()))))
		.routes(Route.path("/w/**").to(this.upstream.url()), Route.path("/dead").to(RawServer.deadUrl()),
				Route.path("/named").to("http://localhost:" + this.upstream.port()),
				Route.path("/quick").to(Upstream.url(this.upstream.url()).responseTimeout(Duration.ofMillis(750))),
				Route.path("/brief").to(Upstream.url(this.upstream.url()).maxIdleTime(Duration.ofMillis(20))),
				Route.path("/one").to(Upstream.url(this.upstream.url()).maxConnections(1)), Route.path("/busy")
					.to(Upstream.url(this.upstream.url()).maxConnections(1).connectTimeout(Duration.ofSeconds(1)))));

	@AfterEach
	void stop() {
		this.gateway.close();
		this.upstream.close();
	}

	private static void assertError(RawMessage response, int status, String code) {
		assertThat(response.status()).isEqualTo(status);
		assertThat(response.text()).contains("\"" + code + "\"").doesNotContain("127.0.0.1");
	}

	@Test
	void detachedWorkReachesTheUpstreamAfterItsClientHasGone() throws Exception {
		CompletableFuture<Void> gone = new CompletableFuture<>();
		CompletableFuture<Integer> status = new CompletableFuture<>();
		Policy later = (exchange, chain) -> {
			exchange.detach((own) -> Mono.fromFuture(gone)
				.then(chain.next(own))
				.doOnNext((response) -> status.complete(response.status())));
			return Mono.just(GatewayResponse.text("soon"));
		};
		try (LiveGateway detaching = LiveGateway.of(Route.path("/").policy(later).to(this.upstream.url()));
				RawConnection client = detaching.connect()) {
			assertThat(client.request("GET", "/", null).text()).isEqualTo("soon");
			// By the next answer, the server has let go of the first request.
			assertThat(client.request("GET", "/other", null).status()).isEqualTo(404);
			gone.complete(null);
			assertThat(status.get(10, TimeUnit.SECONDS)).isEqualTo(200);
		}
	}

	@Test
	void noConnectionIs502() {
		assertError(this.gateway.get("/dead"), 502, "upstream_error");
		assertThat(this.gateway.get("/named").text()).isEqualTo("ok");
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "SSH-2.0-OpenSSH\r\n", "HTTP/1.1 200 OK\r\nX-Cut", "ICY/1.0 200 OK\r\n\r\n",
			"HTTP/1.1 42 No\r\n\r\n", "HTTP/1.1 101 Unasked\r\n\r\n",
			"HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab",
			"HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n",
			"HTTP/1.1 200 OK\r\nX: BIG\r\n\r\n" })
	void aReplyThatIsNotHttpIs502(String reply) {
		this.upstream
			.script((connection, request) -> connection.send(reply.replace("BIG", "x".repeat(70_000))).close());
		assertError(this.gateway.get("/w/x"), 502, "upstream_error");
	}

	@Test
	void noHeadersInTimeIs504AndTheConnectionCloses() {
		this.upstream.script((connection, request) -> connection.awaitClose());
		assertError(this.gateway.get("/quick"), 504, "gateway_timeout");
		await().until(() -> this.upstream.openConnections() == 0);
	}

	@Test
	void theResponseTimeoutNeverCutsAStream() {
		Semaphore step = new Semaphore(0);
		this.upstream.script((connection, request) -> {
			if (request.header("x-stream") != null) {
				connection.reply(200, null, "Transfer-Encoding: chunked");
				step.acquire();
				connection.chunk("late").chunk("");
			}
		});
		try (RawConnection client = this.gateway.connect()) {
			RawMessage head = client.head("GET", "/quick", "X-Stream: 1").readHead();
			assertError(this.gateway.get("/quick"), 504, "gateway_timeout");
			step.release();
			assertThat(client.readBody(head, false).text()).isEqualTo("late");
		}
	}

	@Test
	void aClientThatStallsMidBodyIsNotTheUpstreamsFailure() {
		try (RawConnection client = this.gateway.connect()) {
			assertError(client.head("POST", "/quick", "Content-Length: 9").send("abc").response("POST"), 408,
					"request_timeout");
		}
	}

	@Test
	void aStaleConnectionIsRetriedOnlyWhenThatIsSafe() {
		this.upstream.script((connection, request) -> {
			if (connection.served > 0) {
				connection.close();
			}
			connection.reply(200, "ok");
		});
		try (RawConnection client = this.gateway.connect()) {
			for (String method : List.of("GET", "GET", "DELETE")) {
				assertThat(client.request(method, "/w/x", null).status()).isEqualTo(200);
			}
			assertError(client.request("POST", "/w/pay", null), 502, "upstream_error");
			client.request("GET", "/w/x", null);
			assertError(client.request("PUT", "/w/streamed", "1"), 502, "upstream_error");
		}
		assertThat(this.upstream.seen()).extracting(RawMessage::method).containsOnlyOnce("POST", "PUT");
	}

	@Test
	void bytesBeyondAResponseNeverAnswerTheNextRequest() {
		this.upstream.script((connection,
				request) -> connection.send("HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\n" + request.target()
						+ "HTTP/1.1 200 OK\r\nContent-Length: 4\r\n"
						+ (request.target().endsWith("1") ? "\r\nevil" : "X")));
		try (RawConnection client = this.gateway.connect()) {
			for (String target : List.of("/w/1", "/w/2", "/w/3")) {
				assertThat(client.request("GET", target, null).text()).isEqualTo(target);
			}
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "HTTP/1.1|Transfer-Encoding: chunked|4\r\npart\r\n", "HTTP/1.1|Content-Length: 9|part",
			"HTTP/1.0|Transfer-Encoding: chunked|4\r\npart\r\n" })
	void aCutBodyNeverLooksComplete(String script) throws InterruptedException {
		String[] parts = script.split("\\|");
		Semaphore step = new Semaphore(0);
		this.upstream.script((connection, request) -> {
			connection.reply(200, null, parts[1]).send(parts[2]);
			step.acquire();
			connection.close();
		});
		try (RawConnection client = this.gateway.connect()) {
			RawMessage head = client.send("GET /w/x " + parts[0] + "\r\nHost: h\r\n\r\n").readHead();
			step.release();
			assertThat(client.readBody(head, true).complete).isFalse();
		}
		assertThat(this.endings.poll(5, TimeUnit.SECONDS)).isEqualTo("200 onError");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aClientThatLeavesCancelsTheCall(boolean midBody) throws InterruptedException {
		this.upstream.script((connection,
				request) -> (midBody ? connection.reply(200, null, "Content-Length: 9") : connection).awaitClose());
		try (RawConnection client = this.gateway.connect()) {
			client.head("GET", "/w/x");
			await().until(() -> !this.upstream.seen().isEmpty());
			if (midBody) {
				client.readHead();
			}
		}
		await().until(() -> this.upstream.openConnections() == 0);
		assertThat(this.endings.poll(5, TimeUnit.SECONDS)).isEqualTo((midBody ? 200 : 499) + " cancel");
	}

	@Test
	void aClientThatLeavesMidUploadIsNotAWholeRequest() throws InterruptedException {
		try (RawConnection client = this.gateway.connect()) {
			client.head("POST", "/w/x", "Transfer-Encoding: chunked").chunk("part");
			await().until(() -> this.upstream.openConnections() == 1);
		}
		await().until(() -> this.upstream.openConnections() == 0);
		assertThat(this.upstream.seen()).noneMatch((request) -> request.complete);
		assertThat(this.endings.poll(5, TimeUnit.SECONDS)).startsWith("499");
	}

	@Test
	void oneConnectionServesEveryEventLoop() {
		List<String> bodies = IntStream.range(0, 40)
			.mapToObj((i) -> CompletableFuture.supplyAsync(() -> this.gateway.get("/one").text()))
			.toList()
			.stream()
			.map(CompletableFuture::join)
			.toList();
		assertThat(bodies).containsOnly("ok");
		assertThat(this.upstream.acceptedConnections()).isEqualTo(1);
	}

	@Test
	void waitingForAConnectionIsBounded() {
		this.upstream.script((connection, request) -> connection.awaitClose());
		try (RawConnection client = this.gateway.connect()) {
			client.head("GET", "/busy");
			await().until(() -> !this.upstream.seen().isEmpty());
			assertError(this.gateway.get("/busy"), 503, "upstream_busy");
			this.upstream.answers(200, "ok");
		}
		assertThat(this.gateway.get("/busy").text()).isEqualTo("ok");
	}

	@Test
	void idleConnectionsClose() {
		assertThat(this.gateway.get("/brief").text()).isEqualTo("ok");
		await().until(() -> this.upstream.openConnections() == 0);
	}

}
