package dev.stoma.internal.server;

import java.io.EOFException;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import io.netty.handler.ssl.OpenSsl;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

class HalfCloseTests extends ServerFixture {

	private final BlockingQueue<Boolean> cancelled = new LinkedBlockingQueue<>();

	@ParameterizedTest
	@ValueSource(strings = { "plain", "h2c", "tls", "tls and h2" })
	void clientThatStopsSendingGetsEveryAnswer(String server) throws Exception {
		assumeFalse(server.contains("tls") && OpenSsl.isAvailable(),
				"netty-tcnative ends both directions at close_notify");
		this.upstream.script((connection, request) -> {
			// Long enough for probes, before the head and between chunks.
			Thread.sleep(60);
			connection.reply(200, null, "Transfer-Encoding: chunked").chunk(request.target());
			Thread.sleep(60);
			connection.chunk("+" + request.text());
			Thread.sleep(60);
			connection.chunk("");
		});
		start("server.http2.enabled: " + server.contains("h2") + "\n" + (server.contains("tls") ? tls() : ""));
		try (RawConnection client = server.contains("tls") ? connectWithTls("") : connect()) {
			client.head("GET", "/a").head("POST", "/b", "Content-Length: 2").send("hi").halfClose();
			for (String body : List.of("/a+", "/b+hi")) {
				RawMessage response = client.response("GET");
				assertThat(response.start + " " + response.complete + " " + response.text())
					.isEqualTo("HTTP/1.1 200 OK true " + body);
			}
			assertThatThrownBy(() -> client.read(1)).as("nothing follows").hasCauseInstanceOf(EOFException.class);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "Transfer-Encoding: chunked", "Content-Length: 10" })
	void clientThatHasGoneCancelsTheCall(String framing) throws Exception {
		this.upstream.script((connection, request) -> this.cancelled
			.add((framing.isEmpty() ? connection : connection.reply(200, null, framing)).awaitClose()));
		start("");
		try (RawConnection client = connect().head("GET", "/a")) {
			awaitUpstreamRequests(1);
			if (!framing.isEmpty()) {
				client.readHead();
			}
		}
		assertThat(this.cancelled.poll(5, TimeUnit.SECONDS)).isTrue();
		assertThat(nextLogEntry()).startsWith("all GET /a " + (framing.isEmpty() ? 499 : 200));
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void http2ClientThatResetsCancelsTheCallWithNoWarning(CapturedOutput output) throws Exception {
		this.upstream.script((connection, request) -> this.cancelled.add(connection.awaitClose()));
		start("server.http2.enabled: true");
		RawHttp2 client = new RawHttp2(connect()).get(1, "/a");
		awaitUpstreamRequests(1);
		client.connection().reset();
		assertThat(this.cancelled.poll(5, TimeUnit.SECONDS)).isTrue();
		assertThat(nextLogEntry()).startsWith("all GET /a 499");
		assertThat(output).doesNotContain("tail of the pipeline");
	}

	@Test
	void responseThatOutgrowsTheSocketsBuffersArrivesWhole() throws Exception {
		this.upstream.answers(200, "x".repeat(30_000_000));
		start("");
		try (RawConnection client = connect().head("GET", "/a").halfClose()) {
			RawMessage response = client.readHead();
			// The gateway has to wait for the socket to take more.
			Thread.sleep(300);
			assertThat(client.readBody(response, false).body.length).isEqualTo(30_000_000);
		}
	}

	@Test
	void connectionThatIsOwedNothingIsClosed() throws Exception {
		start("server.http2.enabled: true");
		try (RawConnection idle = connect();
				RawConnection cutShort = connect();
				RawHttp2 http2 = new RawHttp2(connect())) {
			idle.request("GET", "/a", null);
			http2.get(1, "/a").next(RawHttp2.DATA);
			cutShort.head("POST", "/b", "Content-Length: 5").send("hi");
			assertThat(List.of(idle, cutShort, http2.connection()))
				.allMatch((client) -> client.halfClose().awaitClose());
		}
		assertThat(this.upstream.seen()).noneMatch((request) -> request.target().equals("/b") && request.complete);
	}

}
