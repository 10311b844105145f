package dev.stoma.internal.proxy;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpClient.Version;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.UpstreamSpec;
import dev.stoma.UpstreamSpec.Protocol;
import dev.stoma.testing.LiveGateway;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.netty.DisposableServer;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.server.HttpServer;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Bodies larger than a flow-control window, read in fits and starts, arrive whole.
 */
class FlowControlTests {

	private static final int PATIENCE_SECONDS = 20;

	/** Nearly all of the 100 streams that a connection carries. */
	private static final int WAITING = 95;

	private final Random random = new Random(7);

	private final Sinks.Empty<Void> held = Sinks.empty();

	private final CountDownLatch arrivals = new CountDownLatch(WAITING);

	private final DisposableServer echo = HttpServer.create()
		.host("127.0.0.1")
		.port(0)
		.protocol(HttpProtocol.HTTP11, HttpProtocol.H2C)
		.handle((request, response) -> request.uri().startsWith("/refused") ? response.status(403).send()
				: response.sendByteArray(request.receive().aggregate().asByteArray()))
		.bindNow();

	private final LiveGateway gateway = LiveGateway.of(
			Route.path("/HTTP1").policy(halting()).to(upstream(Protocol.HTTP1)),
			Route.path("/H2C").policy(halting()).to(upstream(Protocol.H2C)),
			Route.path("/uploads/*")
				.policy((exchange, chain) -> turnOf(exchange).then(Mono.defer(() -> chain.next(exchange))))
				.to(upstream(Protocol.HTTP1)),
			Route.path("/downloads/*")
				.policy((exchange, chain) -> chain.next(exchange).delayUntil((response) -> turnOf(exchange)))
				.to(upstream(Protocol.H2C).maxConnections(1)),
			Route.path("/refused/unread").handle((exchange) -> Mono.just(GatewayResponse.of(401))),
			Route.path("/refused/late")
				.handle((exchange) -> Mono.delay(Duration.ofMillis(2)).thenReturn(GatewayResponse.of(401))),
			Route.path("/refused/midway")
				.handle((exchange) -> exchange.request()
					.body()
					.peek(DataSize.ofKilobytes(100))
					.thenReturn(GatewayResponse.of(413))),
			Route.path("/refused/upstream").to(upstream(Protocol.H2C)));

	@AfterEach
	void stop() {
		this.gateway.close();
		this.echo.disposeNow();
	}

	private UpstreamSpec upstream(Protocol protocol) {
		return Upstream.url("http://127.0.0.1:" + this.echo.port()).protocol(protocol);
	}

	private Policy halting() {
		return (exchange, chain) -> {
			exchange.request().body().decorate(this::inFitsAndStarts);
			return chain.next(exchange).doOnNext((response) -> response.body().decorate(this::inFitsAndStarts));
		};
	}

	/** Now and then, the demand for more comes late and from another thread. */
	private Flux<byte[]> inFitsAndStarts(Flux<byte[]> pieces) {
		return pieces.concatMap((piece) -> (this.random.nextInt(4) == 0)
				? Mono.just(piece).subscribeOn(Schedulers.parallel()) : Mono.just(piece), 0);
	}

	private Mono<Void> turnOf(GatewayExchange exchange) {
		if (!exchange.request().path().endsWith("/held")) {
			return Mono.empty();
		}
		this.arrivals.countDown();
		return this.held.asMono();
	}

	private HttpClient connect(Version version) throws Exception {
		HttpClient client = HttpClient.newBuilder().version(version).build();
		// The JDK upgrades to h2c on its first request, which must have no body.
		HttpRequest first = HttpRequest.newBuilder(URI.create(this.gateway.url() + "/HTTP1")).build();
		assertThat(client.send(first, BodyHandlers.discarding()).version()).isEqualTo(version);
		return client;
	}

	private Sent post(HttpClient client, String path, int size) {
		byte[] body = new byte[size];
		new Random(size).nextBytes(body);
		HttpRequest request = HttpRequest.newBuilder(URI.create(this.gateway.url() + path))
			.POST(BodyPublishers.ofByteArray(body))
			.build();
		return new Sent(body, client.sendAsync(request, BodyHandlers.ofByteArray()));
	}

	@ParameterizedTest
	@CsvSource({ "HTTP_2,HTTP1", "HTTP_2,H2C", "HTTP_1_1,H2C", "HTTP_1_1,HTTP1" })
	void aBodyThatPausesGoesOn(Version version, Protocol upstream) throws Exception {
		HttpClient client = connect(version);
		// One at a time: other traffic on the connection would flush for the paused one.
		for (int i = 0; i < 40; i++) {
			post(client, "/" + upstream, 600_000 + i).assertEchoed();
		}
	}

	@ParameterizedTest
	@CsvSource({ "HTTP_2,HTTP1", "HTTP_2,H2C", "HTTP_1_1,H2C" })
	void bodiesThatShareAConnectionStayApart(Version version, Protocol upstream) throws Exception {
		HttpClient client = connect(version);
		for (Sent sent : IntStream.range(0, 30).mapToObj((i) -> post(client, "/" + upstream, 300_000 + i)).toList()) {
			sent.assertEchoed();
		}
	}

	@ParameterizedTest
	@CsvSource({ "HTTP_2,/uploads", "HTTP_1_1,/downloads" })
	void bodiesThatWaitDoNotStallOthersOnTheirConnection(Version version, String route) throws Exception {
		HttpClient client = connect(version);
		List<Sent> waiting = IntStream.range(0, WAITING)
			.mapToObj((i) -> post(client, route + "/held", 400_000 + i))
			.toList();
		assertThat(this.arrivals.await(PATIENCE_SECONDS, TimeUnit.SECONDS)).isTrue();
		post(client, route + "/free", 10_000_000).assertEchoed();
		this.held.tryEmitEmpty().orThrow();
		for (Sent sent : waiting) {
			sent.assertEchoed();
		}
	}

	@ParameterizedTest
	@CsvSource({ "/refused/unread,401", "/refused/late,401", "/refused/midway,413", "/refused/upstream,403" })
	void uploadsThatAreRefusedEndAndGiveTheirWindowBack(String path, int status) throws Exception {
		HttpClient client = connect(Version.HTTP_2);
		for (int i = 0; i < 40; i++) {
			assertThat(post(client, path, 400_000).response().statusCode()).isEqualTo(status);
		}
		post(client, "/HTTP1", 300_000).assertEchoed();
	}

	private record Sent(byte[] body, CompletableFuture<HttpResponse<byte[]>> answer) {

		HttpResponse<byte[]> response() throws Exception {
			return this.answer.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
		}

		void assertEchoed() throws Exception {
			assertThat(response().statusCode()).isEqualTo(200);
			assertThat(Arrays.mismatch(response().body(), this.body)).isEqualTo(-1);
		}

	}

}
