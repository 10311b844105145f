package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.Random;
import java.util.concurrent.Semaphore;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.UpstreamSpec;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.DisposableServer;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.server.HttpServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class PoolContentionTests {

	private static final Policy HOPPING = (exchange,
			chain) -> chain.next(exchange).subscribeOn(Schedulers.parallel()).publishOn(Schedulers.parallel());

	@ParameterizedTest
	@EnumSource(names = { "HTTP1", "H2C" })
	void clientsThatComeAndGoGetOnlyTheirOwnAnswers(UpstreamSpec.Protocol protocol) {
		DisposableServer echo = HttpServer.create()
			.host("127.0.0.1")
			.protocol((protocol == UpstreamSpec.Protocol.H2C) ? HttpProtocol.H2C : HttpProtocol.HTTP11)
			.handle((request, response) -> request.receive()
				.aggregate()
				.asString()
				.flatMap((body) -> response.sendString(Flux.just(request.uri(), body)).then()))
			.bindNow();
		try (LiveGateway gateway = LiveGateway.of(Route.path("/**")
			.policy(HOPPING)
			.to(Upstream.url("http://127.0.0.1:" + echo.port()).protocol(protocol).maxConnections(2)))) {
			Flux.range(0, 6)
				.flatMap((seed) -> Mono.fromRunnable(() -> comeAndGo(gateway, seed))
					.subscribeOn(Schedulers.boundedElastic()))
				.blockLast(Duration.ofSeconds(50));
			assertThat(gateway.request("POST", "/last", "one").text()).isEqualTo("/lastone");
		}
		finally {
			echo.disposeNow();
		}
	}

	private static void comeAndGo(LiveGateway gateway, int seed) {
		Random random = new Random(seed);
		for (int i = 0; i < 60; i++) {
			String target = "/" + seed + "/" + i;
			String body = target.repeat(random.nextBoolean() ? 1 : 20_000);
			try (RawConnection client = gateway.connect()) {
				client.head("POST", target, "Content-Length: " + body.length());
				switch (random.nextInt(5)) {
					case 0 -> client.send(body.substring(1));
					case 1 -> client.send(body).reset();
					case 2 -> assertThat(client.send(body).readHead().status()).isEqualTo(200);
					default -> {
						RawMessage response = client.send(body).response("POST");
						assertThat(response.status()).isEqualTo(200);
						assertThat(response.text().equals(target + body)).isTrue();
					}
				}
			}
		}
	}

	@Test
	void callsInFlightAndInTheQueueOutliveTheirGateway() {
		Semaphore answers = new Semaphore(0);
		Semaphore arrived = new Semaphore(0);
		try (RawServer upstream = new RawServer().script((connection, request) -> {
			answers.acquire();
			connection.reply(200, request.target());
		});
				LiveGateway gateway = LiveGateway.of(Route.path("/**")
					.policy(Policy.onRequest((exchange) -> arrived.release()))
					.to(Upstream.url(upstream.url()).maxConnections(1)));
				RawConnection first = gateway.connect().head("GET", "/1");
				RawConnection second = gateway.connect().head("GET", "/2")) {
			await().until(() -> arrived.availablePermits() == 2);
			gateway.kit().close();
			answers.release(2);
			assertThat(first.response("GET").text()).isEqualTo("/1");
			assertThat(second.response("GET").text()).isEqualTo("/2");
			await().until(() -> upstream.openConnections() == 0);
		}
	}

}
