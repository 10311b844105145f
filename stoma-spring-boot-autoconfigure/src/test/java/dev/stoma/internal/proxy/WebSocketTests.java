package dev.stoma.internal.proxy;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

import dev.stoma.GatewayException;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.WebsocketServerSpec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class WebSocketTests {

	private static final String[] UPGRADE = { "Connection: keep-alive, Upgrade", "Upgrade: WebSocket",
			"Sec-WebSocket-Version: 13", "Sec-WebSocket-Key: MDEyMzQ1Njc4OWFiY2RlZg==" };

	private static final String ACCEPTED = "HTTP/1.1 101 Switching\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
			+ "Sec-WebSocket-Accept: x\r\nSec-WebSocket-Protocol: v2\r\n\r\n";

	private final RawServer upstream = new RawServer();

	private final BlockingQueue<Integer> endings = new LinkedBlockingQueue<>();

	private final LiveGateway gateway = LiveGateway
		.of(Route.path("/ws").policy(Policy.onResponse((exchange, response) -> {
			exchange.onEnd((end) -> this.endings.add(end.status()));
			if (exchange.request().query("refuse") != null) {
				throw new GatewayException(403, "forbidden", "No");
			}
			response.header("x-policy", "ran");
		})).to(this.upstream.url()));

	@AfterEach
	void stop() {
		this.gateway.close();
		this.upstream.close();
	}

	@Test
	void bytesPassBothWaysFromTheFirstToTheLast() throws InterruptedException {
		String big = "m".repeat(8_000_000);
		this.upstream.script((connection, request) -> connection.send(ACCEPTED + "early")
			.send(connection.read(big.length()))
			.send("bye")
			.close());
		try (RawConnection client = this.gateway.connect()) {
			RawMessage response = client.request("GET", "/ws", null, UPGRADE);
			assertThat(response.status() + response.header("sec-websocket-protocol") + response.header("x-policy"))
				.isEqualTo("101v2ran");
			assertThat(response.names()).doesNotContain("content-length", "transfer-encoding");
			assertThat(client.read(5)).isEqualTo("early");
			assertThat(client.send(big).read(big.length() + 3).equals(big + "bye")).isTrue();
			assertThat(client.awaitClose()).isTrue();
		}
		assertThat(this.endings.poll(5, TimeUnit.SECONDS)).isEqualTo(101);
	}

	@Test
	void whatTheClientSendsAsItLeavesStillArrives() throws InterruptedException {
		BlockingQueue<String> last = new LinkedBlockingQueue<>();
		this.upstream
			.script((connection, request) -> last.add(connection.send(ACCEPTED).read(5) + connection.awaitClose()));
		try (RawConnection client = this.gateway.connect()) {
			client.request("GET", "/ws", null, UPGRADE);
			client.send("close");
		}
		assertThat(last.poll(5, TimeUnit.SECONDS)).isEqualTo("closetrue");
	}

	@Test
	void aRefusalIsRelayedAndTheConnectionStaysHttp() {
		this.upstream.answers(401, "who?");
		try (RawConnection client = this.gateway.connect()) {
			assertThat(client.request("GET", "/ws", null, UPGRADE).text()).isEqualTo("who?");
			assertThat(client.request("GET", "/none", null).status()).isEqualTo(404);
		}
	}

	@Test
	void aSwitchThatAPolicyDropsClosesTheUpstream() {
		this.upstream.script((connection, request) -> connection.send(ACCEPTED + "early").awaitClose());
		assertThat(this.gateway.get("/ws?refuse", UPGRADE).status()).isEqualTo(403);
		await().until(() -> this.upstream.openConnections() == 0);
	}

	@Test
	void theJdkClientTalksToARealServer() throws Exception {
		DisposableServer echo = HttpServer.create()
			.host("127.0.0.1")
			.port(0)
			.handle((request, response) -> response.sendWebsocket(
					(in, out) -> in.receive()
						.asString()
						.concatMap((text) -> out.sendString(Mono.just(text))
							.then(Mono.defer(() -> out.sendClose(4401, "expired")))),
					WebsocketServerSpec.builder().protocols("v2").build()))
			.bindNow();
		BlockingQueue<String> events = new LinkedBlockingQueue<>();
		try (LiveGateway live = LiveGateway.of(Route.path("/ws").to("http://127.0.0.1:" + echo.port()))) {
			WebSocket socket = HttpClient.newHttpClient()
				.newWebSocketBuilder()
				.subprotocols("v1", "v2")
				.buildAsync(URI.create(live.url().replace("http", "ws") + "/ws"), new Recorder(events))
				.get(5, TimeUnit.SECONDS);
			assertThat(socket.getSubprotocol()).isEqualTo("v2");
			socket.sendPing(ByteBuffer.wrap(new byte[3])).join();
			assertThat(events.poll(5, TimeUnit.SECONDS)).isEqualTo("pong 3");
			socket.sendText("h\u00e9", true).join();
			assertThat(events.poll(5, TimeUnit.SECONDS)).isEqualTo("h\u00e9");
			assertThat(events.poll(5, TimeUnit.SECONDS)).isEqualTo("4401 expired");
		}
		finally {
			echo.disposeNow();
		}
	}

	private record Recorder(Queue<String> events) implements WebSocket.Listener {

		@Override
		public void onOpen(WebSocket socket) {
			socket.request(Long.MAX_VALUE);
		}

		@Override
		public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
			return record(text.toString());
		}

		@Override
		public CompletionStage<?> onPong(WebSocket socket, ByteBuffer message) {
			return record("pong " + message.remaining());
		}

		@Override
		public CompletionStage<?> onClose(WebSocket socket, int code, String reason) {
			return record(code + " " + reason);
		}

		private CompletionStage<?> record(String event) {
			return CompletableFuture.completedFuture(this.events.add(event));
		}

	}

}
