package dev.stoma.internal.web;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.Random;
import java.util.concurrent.CompletableFuture;

import dev.stoma.GatewayResponse;
import dev.stoma.Route;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Requests that arrive while their connection is still busy with an earlier one.
 */
class PipeliningTests {

	/** Far more than the kernel's socket buffers take. */
	private static final int FLOOD = 64 * 1024 * 1024;

	private final Sinks.Empty<Void> held = Sinks.empty();

	private final RawServer upstream = new RawServer()
		.script((connection, request) -> connection.reply(200, request.target() + " " + request.body.length));

	private final LiveGateway gateway = LiveGateway.of(Route.path("/proxied/**").to(this.upstream.url()),
			Route.path("/held").handle((exchange) -> this.held.asMono().thenReturn(GatewayResponse.of(200))),
			Route.path("/refused").handle((exchange) -> Mono.just(GatewayResponse.of(403))));

	@AfterEach
	void stop() {
		this.gateway.close();
		this.upstream.close();
	}

	private static String get(String path) {
		return "GET " + path + " HTTP/1.1\r\nHost: h\r\n\r\n";
	}

	private static String post(String path, int length) {
		return "POST " + path + " HTTP/1.1\r\nHost: h\r\nContent-Length: " + length + "\r\n\r\n";
	}

	@ParameterizedTest
	@CsvSource({ "/refused,403", "/proxied/..,400", "/no-route,404" })
	void oneThatIsAnsweredAtOnceLeavesTheConnectionReading(String path, int status) {
		try (RawConnection client = this.gateway.connect()) {
			client.send(get("/proxied/1") + get(path));
			assertThat(client.response("GET").status()).isEqualTo(200);
			assertThat(client.response("GET").status()).isEqualTo(status);
			assertThat(client.request("GET", "/proxied/3", null).status()).isEqualTo(200);
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void whatWaitsInMemoryIsBounded(boolean oneLargeBody) throws IOException {
		String flood = oneLargeBody ? post("/proxied/2", FLOOD) + "x".repeat(FLOOD)
				: get("/refused").repeat(FLOOD / get("/refused").length());
		ByteBuffer bytes = ByteBuffer.wrap((get("/held") + flood).getBytes(StandardCharsets.US_ASCII));
		try (SocketChannel client = SocketChannel
			.open(new InetSocketAddress(InetAddress.getLoopbackAddress(), this.gateway.port()));
				Selector selector = Selector.open()) {
			client.configureBlocking(false).register(selector, SelectionKey.OP_WRITE);
			while (bytes.hasRemaining() && selector.select(500) > 0) {
				selector.selectedKeys().clear();
				bytes.position(bytes.position()
						+ client.write(bytes.slice(bytes.position(), Math.min(65_536, bytes.remaining()))));
			}
			this.held.tryEmitEmpty();
		}
		assertThat(bytes.position()).isLessThan(FLOOD / 2);
	}

	@Test
	void moreThanMayWaitAreAllAnsweredInOrder() {
		int[] lengths = new Random(3).ints(300, 0, 20).map((bits) -> (1 << bits) - 1).toArray();
		try (RawConnection client = this.gateway.connect()) {
			CompletableFuture<Void> sending = CompletableFuture.runAsync(() -> {
				for (int i = 0; i < lengths.length; i++) {
					client.send(post("/proxied/" + i, lengths[i]) + "x".repeat(lengths[i]) + get("/no-route"));
				}
			});
			for (int i = 0; i < lengths.length; i++) {
				assertThat(client.response("POST").text()).isEqualTo("/proxied/" + i + " " + lengths[i]);
				assertThat(client.response("GET").status()).isEqualTo(404);
			}
			sending.join();
		}
	}

}
