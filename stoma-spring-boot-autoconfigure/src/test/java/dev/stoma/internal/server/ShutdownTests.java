package dev.stoma.internal.server;

import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.Base64;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;

import dev.stoma.testing.DocsExample;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

class ShutdownTests extends ServerFixture {

	private static final String GRACEFUL = "server: {shutdown: graceful, http2.enabled: true}\nstoma.server.drain-timeout: 100ms\n";

	private static final String[] UPGRADE = { "Connection: Upgrade", "Upgrade: websocket" };

	private static final String SWITCHED = "HTTP/1.1 101 Switching\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n";

	private static final String CLOSE_1001 = "\u0088\u0002\u0003\u00e9";

	private final CountDownLatch proceed = new CountDownLatch(1);

	private final BlockingQueue<String> heard = new LinkedBlockingQueue<>();

	private CompletableFuture<Void> stopped;

	/** Returns once the connections know of it, as one of them has been told to close. */
	private void beginShutdown() {
		int port = port();
		try (RawConnection witness = connect()) {
			witness.request("GET", "/own", null);
			this.stopped = CompletableFuture.runAsync(this.app::close, (task) -> new Thread(task).start());
			await().pollInterval(Duration.ofMillis(10))
				.until(() -> "close".equals(witness.request("GET", "/own", null).header("connection")));
		}
		assertThatThrownBy(() -> RawConnection.to(port)).hasRootCauseInstanceOf(ConnectException.class);
	}

	private void assertStops() {
		assertThat(this.stopped).succeedsWithin(Duration.ofSeconds(10));
	}

	@Test
	void slowRequestOutlivesTheDrainTimeoutAndIdleConnectionsClose() throws Exception {
		this.upstream.script((connection, request) -> {
			this.proceed.await();
			connection.reply(200, request.target());
		});
		start(GRACEFUL);
		try (RawConnection busy = connect(); RawConnection idle = connect()) {
			idle.request("GET", "/own", null);
			busy.head("GET", "/first").head("GET", "/queued");
			awaitUpstreamRequests(1);
			beginShutdown();
			assertThat(idle.awaitClose()).isTrue();
			assertThat(this.stopped).isNotDone();
			this.proceed.countDown();
			assertThat(busy.response("GET").header("connection")).isNull();
			RawMessage last = busy.response("GET");
			assertThat(last.text() + " " + last.header("connection")).isEqualTo("/queued close");
			assertThat(busy.head("GET", "/late").awaitClose()).isTrue();
		}
		assertStops();
		assertThat(this.upstream.seen()).hasSize(2);
	}

	@Test
	void eventStreamEndsBetweenEventsAndOtherStreamsFinish() throws Exception {
		this.upstream.script((connection, request) -> {
			connection.reply(200, null, "Transfer-Encoding: chunked", "Content-Type: " + request.header("x-type"))
				.chunk(request.header("x-first").replace('|', '\n'));
			this.proceed.await();
			connection.chunk("rest").chunk("");
		});
		start(GRACEFUL);
		try (RawConnection whole = connect(); RawConnection partial = connect(); RawConnection download = connect()) {
			RawMessage events = whole.head("GET", "/whole", "x-type: text/event-stream", "x-first: data: 1||")
				.readHead();
			RawMessage broken = partial.head("GET", "/partial", "x-type: text/event-stream", "x-first: data: 1|")
				.readHead();
			RawMessage file = download.head("GET", "/file", "x-type: text/csv", "x-first: a,").readHead();
			beginShutdown();
			assertThat(whole.readBody(events, false).complete + events.text()).isEqualTo("truedata: 1\n\n");
			assertThat(partial.readBody(broken, false).complete).isFalse();
			this.proceed.countDown();
			assertThat(download.readBody(file, false).complete + file.text()).isEqualTo("truea,rest");
		}
		assertStops();
		assertThat(this.log).containsExactly("all GET /whole 200 null", "all GET /partial 200 response_aborted",
				"all GET /file 200 null");
	}

	@Test
	void eventThatIsUnderWayIsFinishedFirst() throws Exception {
		this.upstream.script((connection, request) -> {
			connection.reply(200, null, "Transfer-Encoding: chunked", "Content-Type: text/event-stream");
			if (request.target().equals("/partial")) {
				connection.chunk("data: 1\r\n");
				this.proceed.await();
				connection.chunk("\r\n").chunk("data: 2");
			}
			connection.awaitClose();
		});
		start(GRACEFUL);
		try (RawConnection partial = connect(); RawConnection later = connect()) {
			RawMessage events = partial.head("GET", "/partial").readHead();
			RawMessage silent = later.head("GET", "/silent").readHead();
			beginShutdown();
			assertThat(later.readBody(silent, false).complete).isTrue();
			this.proceed.countDown();
			assertThat(partial.readBody(events, false).complete + events.text()).isEqualTo("truedata: 1\r\n\r\n");
		}
		assertStops();
	}

	@Test
	void webSocketGetsACloseFrameAtBothEnds() throws Exception {
		this.upstream.script((connection, request) -> {
			String accept = Base64.getEncoder()
				.encodeToString(MessageDigest.getInstance("SHA-1")
					.digest((request.header("sec-websocket-key") + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11")
						.getBytes(StandardCharsets.US_ASCII)));
			String close = connection.send(SWITCHED + "Sec-WebSocket-Accept: " + accept + "\r\n\r\n").read(8);
			this.heard.add("upstream " + Integer.toHexString(close.charAt(0)) + " "
					+ (((close.charAt(2) ^ close.charAt(6)) << 8) | (close.charAt(3) ^ close.charAt(7))));
			connection.send(CLOSE_1001).close();
		});
		start(GRACEFUL);
		HttpClient.newHttpClient()
			.newWebSocketBuilder()
			.buildAsync(URI.create("ws://127.0.0.1:" + port() + "/ws"), new WebSocket.Listener() {

				@Override
				public CompletionStage<?> onClose(WebSocket socket, int status, String reason) {
					ShutdownTests.this.heard.add("client " + status);
					return null;
				}

			})
			.join();
		beginShutdown();
		assertStops();
		await()
			.untilAsserted(() -> assertThat(this.heard).containsExactlyInAnyOrder("client 1001", "upstream 88 1001"));
	}

	@Test
	void closeFrameWaitsForTheFrameUnderWay() throws Exception {
		String frames = "\u0081\u0001a" + "\u0082\u007e\u0001\u0000" + "b".repeat(256)
				+ "\u0082\u007f\0\0\0\0\0\u0001\0\0" + "c".repeat(65_535);
		this.upstream.script((connection, request) -> {
			// The Close frame toward the upstream shows that the time has come.
			connection.send(SWITCHED + "\r\n" + frames).read(8);
			connection.send("c" + "\u0081\u0001d").awaitClose();
		});
		start(GRACEFUL);
		try (RawConnection client = connect()) {
			client.request("GET", "/ws", null, UPGRADE);
			assertThat(client.read(frames.length())).isEqualTo(frames);
			beginShutdown();
			assertThat(client.read(5)).isEqualTo("c" + CLOSE_1001);
			assertThat(client.awaitClose()).as("closed though the client never answers").isTrue();
		}
		assertStops();
	}

	@Test
	void http2ClientIsToldToGoAwayAndLosesNoRequest() throws Exception {
		start(GRACEFUL);
		try (RawHttp2 client = new RawHttp2(connect())) {
			client.get(1, "/a").next(RawHttp2.HEADERS);
			beginShutdown();
			assertThat(RawHttp2.number(client.next(RawHttp2.GOAWAY))).isEqualTo(Integer.MAX_VALUE);
			assertThat(client.get(3, "/on-its-way").next(RawHttp2.DATA)).isEqualTo("ok");
			assertThat(RawHttp2.number(client.next(RawHttp2.GOAWAY))).isEqualTo(3);
			assertThat(client.connection().awaitClose()).isTrue();
		}
		assertStops();
	}

	@Test
	void http2ClientThatDropsDoesNotHoldShutdown() throws Exception {
		this.upstream.script((connection, request) -> connection.awaitClose());
		start(DocsExample.of(getClass()), "--server.shutdown=graceful", "--server.http2.enabled=true");
		RawHttp2 client = new RawHttp2(connect()).get(1, "/held");
		awaitUpstreamRequests(1);
		beginShutdown();
		client.connection().reset();
		assertStops();
	}

	@Test
	void bootsGracePeriodStillBoundsTheWait() throws Exception {
		this.upstream.script((connection, request) -> connection.awaitClose());
		start(GRACEFUL + "spring.lifecycle.timeout-per-shutdown-phase: 500ms");
		try (RawConnection client = connect().head("GET", "/held")) {
			awaitUpstreamRequests(1);
			beginShutdown();
			assertStops();
			assertThat(client.awaitClose()).isTrue();
		}
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void requestThatOutlastsThePhaseIsCutOffWithAWarning(CapturedOutput output) throws Exception {
		this.upstream.script((connection, request) -> connection.awaitClose());
		start(GRACEFUL + "spring.lifecycle.timeout-per-shutdown-phase: 100ms\n");
		assertThat(output).contains("stoma.server.drain-timeout is not shorter than");
		try (RawConnection busy = connect()) {
			busy.head("GET", "/slow");
			awaitUpstreamRequests(1);
			this.app.close();
			assertThat(busy.awaitClose()).isTrue();
		}
		assertThat(output).contains("1 connection(s) are still open").doesNotContain("All connections have closed");
	}

}
