package dev.stoma.internal.policy.ratelimit;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;
import dev.stoma.Route;
import dev.stoma.policy.traffic.RateLimit;
import dev.stoma.store.Allowance;
import dev.stoma.store.Quota;
import dev.stoma.store.RateLimitStore;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class RateLimitTests {

	private static final Duration MINUTE = Duration.ofMinutes(1);

	@Test
	void windowOpensAtTheFirstRequest() {
		try (TestGateway gateway = TestGateway.of(RateLimit.of(2, MINUTE))) {
			assertThat(get(gateway.client())).isEqualTo("200 2 1 60 null");
			gateway.clock().advance(Duration.ofMillis(20_500));
			gateway.upstream().next(500);
			assertThat(get(gateway.client())).isEqualTo("500 2 0 40 null");
			assertThat(get(gateway.client())).isEqualTo("429 2 0 40 40");
			gateway.client().get().exchange().expectBody().jsonPath("$.error").isEqualTo("rate_limited");
			gateway.clock().advance(Duration.ofMillis(39_500));
			assertThat(get(gateway.client())).isEqualTo("200 2 1 60 null");
		}
	}

	@Test
	void bucketRefillsEvenlyAndRefusalsAreFree() {
		try (TestGateway gateway = TestGateway
			.of(RateLimit.of(2, MINUTE).algorithm(Quota.Algorithm.TOKEN_BUCKET).statusCode(503))) {
			assertThat(get(gateway.client())).isEqualTo("200 2 1 30 null");
			assertThat(get(gateway.client())).isEqualTo("200 2 0 60 null");
			gateway.clock().advance(Duration.ofSeconds(29));
			assertThat(get(gateway.client())).isEqualTo("503 2 0 31 1");
			gateway.clock().advance(Duration.ofSeconds(1));
			assertThat(get(gateway.client())).isEqualTo("200 2 0 60 null");
		}
	}

	@Test
	void countsByAddressAndByIpv6Network() {
		try (TestGateway gateway = TestGateway.of(RateLimit.of(1, MINUTE))) {
			assertThat(
					Stream.of("10.0.0.1", "10.0.0.2", "10.0.0.1", "2001:db8::1", "2001:db8::ffff:2", "2001:db8:0:1::1")
						.map((ip) -> get(gateway.client(ip)).substring(0, 3)))
				.containsExactly("200", "200", "429", "200", "429", "200");
		}
	}

	@Test
	void emptyKeyFallsBackToAnAddressThatNoKeyCanName() {
		try (TestGateway gateway = TestGateway.of(RateLimit.of(1, MINUTE).key("#{query('k')}"))) {
			assertThat(Stream.of("/?k=127.0.0.1", "/?k=127.0.0.1", "/", "/?k=")
				.map((uri) -> get(gateway.client(), uri).substring(0, 3))).containsExactly("200", "429", "200", "429");
		}
	}

	@Test
	void oneDeclarationSpansRoutesAndTheLowestRemainingIsReported() {
		try (TestGateway gateway = TestGateway.builder()
			.policies(RateLimit.of(3, MINUTE).name("overall"))
			.routes(Route.path("/a").id("a").policy(RateLimit.of(1, MINUTE)),
					Route.path("/b").id("b").policy(RateLimit.of(9, MINUTE)))
			.build()) {
			gateway.upstream()
				.always((exchange) -> Mono.just(GatewayResponse.text("ok").header("x-ratelimit-remaining", "0")));
			assertThat(Stream.of("/b", "/a", "/a", "/b").map((uri) -> get(gateway.client(), uri)))
				.containsExactly("200 3 2 60 null", "200 1 0 60 null", "429 1 0 60 60", "429 3 0 60 60");
		}
	}

	@Test
	void otherStoreSeesOnlyHashesAndHasADeadline() {
		List<String> keys = new CopyOnWriteArrayList<>();
		RateLimitStore hanging = (quota, key) -> Mono.<Allowance>never().doFirst(() -> keys.add(key));
		try (TestGateway gateway = TestGateway.builder()
			.bean("store", hanging)
			.routes(Route.path("/allow").id("a").policy(RateLimit.of(1, MINUTE).key((exchange) -> "secret")),
					Route.path("/deny")
						.id("d")
						.policy(RateLimit.of(1, MINUTE).onStoreError(RateLimit.OnStoreError.DENY)))
			.build()) {
			assertThat(get(gateway.client(), "/allow")).isEqualTo("200 null null null null");
			gateway.client()
				.get()
				.uri("/deny")
				.exchange()
				.expectStatus()
				.isEqualTo(503)
				.expectBody()
				.jsonPath("$.error")
				.isEqualTo("rate_limit_unavailable");
			assertThat(keys).hasSize(2).allMatch((key) -> key.matches("[0-9a-f]{64}"));
		}
	}

	@Test
	void reportsEveryFaultyOption() {
		assertThatThrownBy(
				() -> TestGateway.of(RateLimit.of(0, Duration.ZERO).statusCode(200).key("a").key((exchange) -> "b")))
			.hasMessageContainingAll("4 faults", "max", "window", "status-code", "key-bean");
	}

	private static String get(WebTestClient client) {
		return get(client, "/");
	}

	/** The status, then limit, remaining, reset and retry-after. */
	private static String get(WebTestClient client, String uri) {
		var result = client.get().uri(uri).exchange().expectBody().returnResult();
		return Stream.of("x-ratelimit-limit", "x-ratelimit-remaining", "x-ratelimit-reset", "retry-after")
			.map(result.getResponseHeaders()::getFirst)
			.collect(Collectors.joining(" ", result.getStatus().value() + " ", ""));
	}

}
