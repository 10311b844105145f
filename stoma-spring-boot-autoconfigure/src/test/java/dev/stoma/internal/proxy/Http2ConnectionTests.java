package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.UpstreamSpec;
import dev.stoma.UpstreamSpec.Protocol;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Sinks;
import reactor.netty.DisposableServer;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.server.HttpServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * HTTP/2 upstreams that cannot be reached, or take few streams.
 */
class Http2ConnectionTests {

	private final Sinks.Empty<Void> held = Sinks.empty();

	private final AtomicInteger arrived = new AtomicInteger();

	private final DisposableServer narrow = HttpServer.create()
		.host("127.0.0.1")
		.port(0)
		.protocol(HttpProtocol.H2C)
		.http2Settings((settings) -> settings.maxConcurrentStreams(2))
		.handle((request, response) -> {
			this.arrived.incrementAndGet();
			return response.sendString(this.held.asMono().thenReturn("ok"));
		})
		.bindNow();

	@AfterEach
	void stop() {
		this.narrow.disposeNow();
	}

	private static LiveGateway to(UpstreamSpec upstream) {
		return LiveGateway.of(Route.path("/**").to(upstream.protocol(Protocol.H2C)));
	}

	private String narrowUrl() {
		return "http://127.0.0.1:" + this.narrow.port();
	}

	private static List<RawConnection> post(LiveGateway gateway, int count) {
		return Stream.generate(() -> gateway.connect().head("POST", "/x", "Content-Length: 0")).limit(count).toList();
	}

	private static String answer(RawConnection client) {
		try (client) {
			return client.response("POST").text();
		}
	}

	@Test
	void aPoolPassesOverAnAddressThatRefuses() {
		this.held.tryEmitEmpty();
		try (LiveGateway gateway = to(Upstream.urls(RawServer.deadUrl(), narrowUrl()))) {
			assertThat(post(gateway, 4)).map(Http2ConnectionTests::answer).containsOnly("ok");
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\n\r\n" })
	void aServerThatDoesNotSpeakItIs502AndLeavesNoConnection(String reply) {
		try (RawServer other = new RawServer().script((connection, request) -> connection.send(reply).awaitClose());
				LiveGateway gateway = to(Upstream.url(other.url()).connectTimeout(Duration.ofMillis(500)))) {
			assertThat(gateway.get("/x").text()).contains("upstream_error");
			await().until(() -> other.openConnections() == 0);
		}
	}

	@Test
	void callsPastTheServersLimitOpenMoreConnections() {
		try (LiveGateway gateway = to(Upstream.url(narrowUrl()))) {
			List<RawConnection> clients = post(gateway, 30);
			await().until(() -> this.arrived.get() == 30);
			this.held.tryEmitEmpty();
			assertThat(clients).map(Http2ConnectionTests::answer).containsOnly("ok");
		}
	}

	@Test
	void callsPastEveryLimitAreBusyUntilThereIsRoom() {
		try (LiveGateway gateway = to(Upstream.url(narrowUrl()).maxConnections(1))) {
			List<RawConnection> clients = post(gateway, 2);
			await().until(() -> this.arrived.get() == 2);
			assertThat(gateway.get("/x").text()).contains("upstream_busy");
			this.held.tryEmitEmpty();
			assertThat(clients).map(Http2ConnectionTests::answer).containsOnly("ok");
			await().until(() -> gateway.get("/x").text().equals("ok"));
		}
	}

}
