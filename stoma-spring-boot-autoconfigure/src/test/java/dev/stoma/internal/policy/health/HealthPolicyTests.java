package dev.stoma.internal.policy.health;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

import dev.stoma.Policy;
import dev.stoma.policy.observability.HealthPolicy;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class HealthPolicyTests {

	private final List<String> probes = new CopyOnWriteArrayList<>();

	private final Sinks.Empty<Void> gate = Sinks.empty();

	private final DisposableServer server = HttpServer.create().host("127.0.0.1").handle((request, response) -> {
		this.probes.add(request.method() + " " + request.uri() + " " + request.requestHeaders().get("authorization"));
		return switch (request.path()) {
			case "moved" -> response.sendRedirect("/up");
			case "gated" -> this.gate.asMono();
			default -> response.status(request.path().equals("up") ? 204 : 500).send();
		};
	}).bindNow();

	@AfterEach
	void stop() {
		this.gate.tryEmitEmpty();
		this.server.disposeNow();
	}

	private String url(String path) {
		return "http://127.0.0.1:" + this.server.port() + path;
	}

	private static WebTestClient.BodyContentSpec ask(TestGateway gateway, int status, String health) {
		return gateway.client()
			.get()
			.uri("/health")
			.exchange()
			.expectStatus()
			.isEqualTo(status)
			.expectHeader()
			.valueEquals("Cache-Control", "no-store")
			.expectBody()
			.jsonPath("status")
			.isEqualTo(health);
	}

	@Test
	void isHealthyWithNothingToProbe() {
		try (TestGateway gateway = TestGateway.of(HealthPolicy.create())) {
			ask(gateway, 200, "healthy").jsonPath("timestamp").exists().jsonPath("upstreams").doesNotExist();
			assertThat(gateway.upstream().requests()).isEmpty();
		}
	}

	@Test
	void isDegradedIfSomeFailAndShowsNoSecrets() {
		try (TestGateway gateway = TestGateway.of(HealthPolicy.create()
			.upstreamProbes(url("/up?key=1").replace("//", "//a:b@"), url("/moved"))
			.includeUpstreamStatus(true))) {
			ask(gateway, 200, "degraded").json("""
					{"upstreams": [{"url": "%s", "status": "healthy"}, {"url": "%s", "status": "unhealthy"}]}"""
				.formatted(url("/up"), url("/moved")));
			assertThat(this.probes).containsExactlyInAnyOrder("HEAD /up?key=1 Basic YTpi", "HEAD /moved null");
		}
	}

	@Test
	void isUnhealthyIfAllFailOrStall() {
		try (TestGateway gateway = TestGateway.of(HealthPolicy.create()
			.upstreamProbes(url("/down"), url("/gated"))
			.probeTimeout(Duration.ofMillis(100))
			.unhealthyStatusCode(500))) {
			ask(gateway, 500, "unhealthy");
		}
	}

	@Test
	void callersShareOneRoundUntilItExpires() {
		AtomicInteger arrived = new AtomicInteger();
		Policy opener = (exchange, chain) -> Mono.create(sink -> {
			chain.next(exchange).subscribe(sink::success);
			if (arrived.incrementAndGet() == 3) {
				this.gate.tryEmitEmpty();
			}
		});
		try (TestGateway gateway = TestGateway.of(opener,
				HealthPolicy.create().upstreamProbes(url("/gated")).probeMethod("get"))) {
			Flux.range(0, 3)
				.flatMap(caller -> Mono.fromRunnable(() -> ask(gateway, 200, "healthy"))
					.subscribeOn(Schedulers.boundedElastic()))
				.blockLast();
			gateway.clock().advance(Duration.ofSeconds(4));
			ask(gateway, 200, "healthy");
			assertThat(this.probes).containsExactly("GET /gated null");
			gateway.clock().advance(Duration.ofSeconds(1));
			ask(gateway, 200, "healthy");
			assertThat(this.probes).hasSize(2);
		}
	}

	@Test
	void reportsFaultsWithoutRepeatingUrls() {
		assertThatThrownBy(() -> TestGateway.of(HealthPolicy.create()
			.upstreamProbes("user:hunter2@host/up")
			.probeMethod("FETCH")
			.unhealthyStatusCode(9))).hasMessageContainingAll("Entry 1", "probe-method", "unhealthy-status-code")
			.hasMessageNotContaining("hunter2");
	}

}
