package dev.stoma.internal.server;

import java.io.UncheckedIOException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;

import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.netty.http.server.HttpServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class SlowClientsTests extends ServerFixture {

	private static final String UPLOADS = "stoma.server: {min-upload-rate: 1KB, upload-grace: 300ms}\n";

	/** Sends a byte now and then, until the connection closes. */
	private static void trickle(Runnable send) {
		Thread thread = new Thread(() -> {
			try {
				while (true) {
					send.run();
					Thread.sleep(50);
				}
			}
			catch (UncheckedIOException | InterruptedException ex) {
				// Closed.
			}
		});
		thread.setDaemon(true);
		thread.start();
	}

	private static ServerOptions options(String yaml) {
		try (TestGateway gateway = TestGateway.builder().yaml(yaml).build()) {
			return ((GatewayEngine) gateway.gateway()).services().environment().server();
		}
	}

	@Test
	void editionTwoTurnsTheLimitsOnAndOptionsOverrideEither() {
		assertThat(List.of(options("stoma.edition: 1"), options("stoma.edition: 2"),
				options("stoma.server.header-timeout: 5s"),
				options("stoma: {edition: 2, server: {idle-timeout: 0, min-upload-rate: 0}}")))
			.map((options) -> options.idleTimeout().toSeconds() + " " + options.headerTimeout().toSeconds() + " "
					+ options.minUploadRate())
			.containsExactly("0 0 0", "75 20 256", "0 5 0", "0 20 0");
	}

	@Test
	void faultyOptionsAreNamed() {
		assertThatThrownBy(() -> options("stoma.server:\n  upload-grace: 0\n  proxy-protocol-from: [balancer]\n"))
			.hasMessageContainingAll("upload-grace", "line 2", "proxy-protocol-from", "line 3", "is not an IP address");
		assertThatThrownBy(() -> options("stoma: {strict: true, server.upload-grace: 1m}"))
			.hasMessageContaining("no effect while min-upload-rate is 0");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void idleConnectionsCloseAndBusyOnesDoNot(boolean tls) throws Exception {
		CountDownLatch proceed = new CountDownLatch(1);
		this.upstream.script((connection, request) -> {
			if (request.header("upgrade") != null) {
				connection.reply(101, null, "Connection: Upgrade", "Upgrade: websocket").send(connection.read(2));
			}
			proceed.await();
			connection.reply(200, "late");
		});
		start("server.http2.enabled: true\nstoma.server.idle-timeout: 1s\n" + (tls ? tls() : ""));
		Callable<RawConnection> connect = () -> tls ? connectWithTls("") : connect();
		try (RawConnection busy = connect.call().head("GET", "/slow"); RawConnection socket = connect.call()) {
			socket.request("GET", "/ws", null, "Connection: Upgrade", "Upgrade: websocket");
			try (RawConnection used = connect.call(); RawConnection unused = connect()) {
				used.request("GET", "/own", null);
				assertThat(unused.awaitClose() && used.awaitClose()).isTrue();
			}
			proceed.countDown();
			assertThat(busy.response("GET").text() + socket.send("hi").read(2)).isEqualTo("latehi");
		}
	}

	@Test
	void pingsDoNotKeepAnIdleHttp2ConnectionOpenButAStreamDoes() throws Exception {
		CountDownLatch proceed = new CountDownLatch(1);
		this.upstream.script((connection, request) -> {
			proceed.await();
			connection.reply(200, "late");
		});
		start("server.http2.enabled: true\nstoma.server: {idle-timeout: 1s, header-timeout: 500ms}");
		try (RawHttp2 busy = new RawHttp2(connect()).get(1, "/slow")) {
			awaitUpstreamRequests(1);
			try (RawHttp2 idle = new RawHttp2(connect())) {
				trickle(() -> idle.send(RawHttp2.PING, 0, 0, "12345678"));
				assertThat(idle.next(RawHttp2.GOAWAY)).startsWith("\0".repeat(8));
				assertThat(idle.connection().awaitClose()).isTrue();
			}
			proceed.countDown();
			assertThat(busy.next(RawHttp2.DATA)).isEqualTo("late");
			assertThat(busy.connection().awaitClose()).isTrue();
		}
	}

	@Test
	void bootsIdleTimeoutTakesThePlaceOfTheEditions() {
		GatewayServer server = new GatewayServer(options("stoma.edition: 2"), Clock.systemUTC(),
				(request, peer, status, byServer) -> {
				});
		server.applyTo(HttpServer.create().host("127.0.0.1").port(0).idleTimeout(Duration.ofMinutes(11)))
			.bindNow()
			.disposeNow();
		assertThat(server.idleNanos).isZero();
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void unfinishedHeadersGet408WhileAnIdleConnectionStays(boolean tls) throws Exception {
		start("server.http2.enabled: true\nstoma.server.header-timeout: 1s\n" + (tls ? tls() : ""));
		try (RawConnection idle = tls ? connectWithTls("") : connect();
				RawConnection slow = tls ? connectWithTls("") : connect()) {
			// The body comes after the response, and is not the start of another request.
			assertThat(idle.head("POST", "/own", "Content-Length: 2", "x-refuse: 1").response("POST").status())
				.isEqualTo(401);
			idle.send("ab");
			slow.request("GET", "/own", null);
			slow.send("GET /a HTTP/1.1\r\nX-Slow: ");
			trickle(() -> slow.send("a"));
			RawMessage refusal = slow.response("GET");
			assertThat(refusal.status()).isEqualTo(408);
			assertThat(refusal.names()).contains("date", "connection");
			assertThat(slow.awaitClose()).isTrue();
			assertThat(nextLogEntry()).isEqualTo("(none) UNKNOWN / 408 request_timeout");
			assertThat(idle.request("GET", "/a", null).status()).isEqualTo(200);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "text/plain", "application/grpc" })
	void tricklingUploadsDoNotHoldThePool(String type) throws Exception {
		start(UPLOADS + "stoma.routes.all.upstream.max-connections: 2");
		try (RawConnection first = connect(); RawConnection second = connect()) {
			for (RawConnection slow : List.of(first, second)) {
				// A fast start earns no more than the grace.
				slow.head("PUT", "/a", "Content-Length: 900000", "Content-Type: " + type).send("x".repeat(500_000));
				trickle(() -> slow.send("x"));
			}
			for (RawConnection slow : List.of(first, second)) {
				OnTheWire.assertRefused(slow.response("PUT"), 408, "request_timeout", "1024 bytes a second");
				assertThat(slow.awaitClose()).isTrue();
			}
		}
		assertThat(request("GET", "/b").status()).isEqualTo(200);
		assertThat(this.upstream.seen()).filteredOn((request) -> request.method().equals("PUT"))
			.noneMatch((request) -> request.complete);
	}

	@Test
	void steadyUploadMayTakeLongerThanTheGrace() throws Exception {
		start(UPLOADS);
		try (RawConnection client = connect().head("PUT", "/a", "Content-Length: 15000")) {
			for (int i = 0; i < 15; i++) {
				client.send("x".repeat(1000));
				Thread.sleep(50);
			}
			assertThat(client.response("PUT").status()).isEqualTo(200);
		}
	}

	@Test
	void upstreamThatReadsSlowlyIsNotTheClientsFault() throws Exception {
		this.upstream.scriptOnHead((connection, request) -> {
			Thread.sleep(900);
			connection.reply(200, String.valueOf(connection.readBody(request, false).body.length));
		});
		start(UPLOADS);
		try (RawConnection client = connect()) {
			assertThat(client.request("PUT", "/a", "x".repeat(30_000_000)).text()).isEqualTo("30000000");
		}
	}

}
