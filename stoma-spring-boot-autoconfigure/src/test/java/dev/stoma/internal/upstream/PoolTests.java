package dev.stoma.internal.upstream;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.UpstreamSpec;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;
import static org.awaitility.Awaitility.await;

class PoolTests {

	private final RawServer a = new RawServer().answers(200, "a");

	private final RawServer b = new RawServer().answers(200, "b");

	private final RawServer c = new RawServer().answers(200, "c");

	@AfterEach
	void stop() {
		List.of(this.a, this.b, this.c).forEach(RawServer::close);
	}

	private static LiveGateway to(Upstream upstream) {
		return LiveGateway.of(Route.path("/**").to(upstream));
	}

	private static String answers(LiveGateway gateway, int count) {
		return IntStream.range(0, count)
			.mapToObj((i) -> gateway.request("POST", "/x?k=" + i, "1").text())
			.collect(Collectors.joining());
	}

	@Test
	void weightsSpreadTheTurns() {
		try (LiveGateway gateway = to(Upstream.urls(this.a.url()).target(this.b.url(), 3).target(this.c.url(), 0))) {
			assertThat(answers(gateway, 8)).isEqualTo("babbbabb");
		}
	}

	@Test
	void leastRequestsAvoidsAnOpenStream() {
		this.a.answers(200, null, "Content-Length: 9");
		try (LiveGateway gateway = to(
				Upstream.urls(this.a.url(), this.b.url()).balance(UpstreamSpec.Balance.LEAST_REQUESTS))) {
			try (RawConnection slow = gateway.connect(); RawConnection client = gateway.connect()) {
				slow.head("GET", "/x").readHead();
				for (int i = 0; i < 4; i++) {
					assertThat(client.request("GET", "/x", null).text()).isEqualTo("b");
				}
			}
			this.a.answers(200, "a");
			await().until(() -> answers(gateway, 2).contains("a"));
		}
	}

	@Test
	void aKeyKeepsItsAddressWhenAnotherDropsOut() {
		try (LiveGateway gateway = to(Upstream.urls(this.a.url(), this.b.url(), this.c.url())
			.balance(UpstreamSpec.Balance.HASH)
			.hashKey("#{query('k')}"))) {
			String before = answers(gateway, 60);
			assertThat(before).contains("a", "b", "c").isEqualTo(answers(gateway, 60));
			this.c.close();
			await().until(() -> this.c.openConnections() == 0);
			assertThat(answers(gateway, 60)).matches(before.replace("c", "[ab]"));
		}
	}

	@Test
	void anAddressThatRefusesIsLeftOutForAGrowingTime() {
		this.a.close();
		try (LiveGateway gateway = to(Upstream.urls(this.a.url(), this.b.url()))) {
			assertThat(answers(gateway, 3)).isEqualTo("bbb");
			gateway.kit().clock().advance(Duration.ofSeconds(1));
			assertThat(answers(gateway, 3)).isEqualTo("bbb");
			try (RawServer revived = new RawServer(this.a.port()).answers(200, "a")) {
				gateway.kit().clock().advance(Duration.ofSeconds(1));
				assertThat(answers(gateway, 3)).isEqualTo("bbb");
				gateway.kit().clock().advance(Duration.ofSeconds(1));
				assertThat(answers(gateway, 3)).contains("a");
				assertThat(revived.last().text()).isEqualTo("1");
			}
		}
	}

	@Test
	void ifAllAreOutAllAreTried() {
		this.a.close();
		try (LiveGateway gateway = to(Upstream.urls(RawServer.deadUrl(), this.a.url()))) {
			assertThat(gateway.get("/x").status()).isEqualTo(502);
			try (RawServer revived = new RawServer(this.a.port())) {
				assertThat(gateway.get("/x").status()).isEqualTo(200);
				assertThat(revived.seen()).hasSize(1);
			}
		}
	}

	@Test
	void aSecondAttemptPrefersAnotherAddress() {
		Policy twice = (exchange, chain) -> chain.next(exchange.fork()).then(chain.next(exchange.fork()));
		try (LiveGateway gateway = LiveGateway
			.of(Route.path("/**").policy(twice).to(Upstream.urls(this.a.url()).target(this.b.url(), 100)))) {
			assertThat(gateway.get("/x").text()).isEqualTo("a");
		}
	}

	@Test
	void healthChecksDropAndRestoreAnAddressAndStopWithTheGateway() {
		AtomicInteger health = new AtomicInteger(500);
		this.a.script((connection, request) -> connection.reply(request.target().equals("/health") ? health.get() : 200,
				"a"));
		try (LiveGateway gateway = to(Upstream.urls(this.a.url(), this.b.url())
			.healthCheck("/health")
			.healthCheckTiming(Duration.ofMillis(10), Duration.ofSeconds(5))
			.healthCheckThresholds(2, 2))) {
			await().until(() -> answers(gateway, 4).equals("bbbb"));
			health.set(204);
			await().until(() -> answers(gateway, 4).contains("a"));
		}
		await().until(() -> this.a.openConnections() + this.b.openConnections() == 0);
	}

	@Test
	void everyFaultIsReportedAndNoCredential() {
		assertThatRuntimeException()
			.isThrownBy(() -> TestGateway.builder()
				.routes(Route.path("/1").to("http://ann:hunter2@users"), Route.path("/2").to("ws://users"),
						Route.path("/3").to(Upstream.url("http://my_service:99999").stripPrefix("1").maxConnections(0)),
						Route.path("/4").to(Upstream.urls().balance(UpstreamSpec.Balance.HASH).header("Host", "x")),
						Route.path("/5").to(Upstream.url("http://my_service").rewritePath("/(a)", "$2")))
				.build())
			.withMessageContainingAll("9 faults", "Leave credentials out", "WebSocket", "65535", "strip-prefix",
					"max-connections", "at least one address", "hash-key", "preserve-host", "no such group")
			.withMessageNotContaining("hunter2");
	}

}
