package dev.stoma.internal.server;

import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Clients that break off an upload, both before the gateway reads it and while it does.
 */
@ExtendWith(OutputCaptureExtension.class)
class BrokenUploadsTests extends ServerFixture {

	private static final String RESET_STREAM_CANCEL = "\0\0\0\b";

	private static final int PROTOCOL_ERROR = 1;

	private final BlockingQueue<Boolean> cancelled = new LinkedBlockingQueue<>();

	private int sent;

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void cancelTheCallAndLogNoError(boolean tls, CapturedOutput output) throws Exception {
		this.upstream.scriptOnHead((connection, request) -> this.cancelled.add(connection.awaitClose()));
		start("""
				server.http2.enabled: true
				stoma.routes.unread:
				  path: /unread
				  policies: [{type: http-callout, url: "%1$s"}]
				  upstream.url: "%1$s"
				""".formatted(this.upstream.url()) + (tls ? tls() : ""));
		for (String path : List.of("/unread", "/read")) {
			breakHttp1(path, tls, (client, socket) -> socket.reset());
			breakHttp1(path, tls, (client, socket) -> socket.close());
			breakHttp1(path, tls, (client, socket) -> {
				client.send("no chunk\r\n");
				// The end of input makes the gateway read what it has not asked for.
				socket.halfClose();
				assertThat(client.response("PUT").status()).isEqualTo(400);
			});
			if (tls) {
				breakHttp1(path, tls, (client, socket) -> socket.send("\27\3\3\0\40" + "x".repeat(32)).halfClose());
			}
			else {
				breakHttp2(path, (client) -> client.connection().reset());
				breakHttp2(path, (client) -> client.send(RawHttp2.RST_STREAM, 0, 1, RESET_STREAM_CANCEL));
				breakHttp2(path,
						(client) -> assertThat(RawHttp2.number(
								client.send(RawHttp2.DATA, 0, 1, "more than it declared").next(RawHttp2.RST_STREAM)))
							.isEqualTo(PROTOCOL_ERROR));
			}
		}
		assertThat(output).doesNotContain("onUncaughtException");
	}

	@Test
	void aMalformedChunkDoesNotEndTheResponseAsIfWhole() throws Exception {
		this.upstream.scriptOnHead((connection, request) -> this.cancelled
			.add(connection.reply(200, null, "Transfer-Encoding: chunked").chunk("a").awaitClose()));
		start("");
		try (RawConnection client = connect().head("PUT", "/read", "Transfer-Encoding: chunked").chunk("b")) {
			RawMessage response = client.readHead();
			assertThat(client.readChunk()).isEqualTo("a");
			assertThat(client.send("no chunk\r\n").readBody(response, false).complete).isFalse();
		}
		assertThat(this.cancelled.poll(10, TimeUnit.SECONDS)).isTrue();
	}

	/** The fault gets the client, and the socket beneath its TLS. */
	private void breakHttp1(String path, boolean tls, BiConsumer<RawConnection, RawConnection> fault) throws Exception {
		try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port())) {
			RawConnection client = RawConnection
				.over(tls ? trust().getSocketFactory().createSocket(socket, "127.0.0.1", port(), true) : socket);
			client.head("PUT", path, "Transfer-Encoding: chunked");
			assertCancels(() -> fault.accept(client, RawConnection.over(socket)));
		}
	}

	private void breakHttp2(String path, Consumer<RawHttp2> fault) throws Exception {
		try (RawHttp2 client = new RawHttp2(connect()).post(1, path)) {
			assertCancels(() -> fault.accept(client));
		}
	}

	private void assertCancels(Runnable fault) throws InterruptedException {
		awaitUpstreamRequests(++this.sent);
		fault.run();
		assertThat(this.cancelled.poll(10, TimeUnit.SECONDS)).as("fault %d", this.sent).isTrue();
		assertThat(nextLogEntry()).as("fault %d", this.sent).contains(" 499 ");
	}

}
