package dev.stoma.invariants;

import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpStatusCode;
import org.springframework.web.server.WebHandler;

/** A reload that moves a route to another bean leaves the old bean's state behind. */
class ReplacedHandlerTests {

	@ParameterizedTest
	@ValueSource(strings = { "handler", "service" })
	void theOldBeansAnswerIsNotServed(String kind) {
		try (TestGateway gateway = start(kind, "cache", 203)) {
			gateway.client().get().uri("/").exchange().expectStatus().isEqualTo(203);
			gateway.reload(yaml(kind, "old", "cache"));
			gateway.client().get().uri("/").exchange().expectHeader().valueEquals("x-cache", "HIT");
			gateway.reload(yaml(kind, "new", "cache"));
			gateway.client().get().uri("/").exchange().expectStatus().isOk();
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "handler", "service" })
	void theOldBeansCircuitIsClosed(String kind) {
		String breaker = "{type: circuit-breaker, failure-threshold: 1}";
		try (TestGateway gateway = start(kind, breaker, 500)) {
			gateway.client().get().uri("/").exchange().expectStatus().isEqualTo(500);
			gateway.client().get().uri("/").exchange().expectStatus().isEqualTo(503);
			gateway.reload(yaml(kind, "new", breaker));
			gateway.client().get().uri("/").exchange().expectStatus().isOk();
		}
	}

	private static TestGateway start(String kind, String policy, int oldStatus) {
		return TestGateway.builder()
			.bean("old", answering(kind, oldStatus))
			.bean("new", answering(kind, 200))
			.yaml(yaml(kind, "old", policy))
			.build();
	}

	private static Object answering(String kind, int status) {
		Upstream handler = (exchange) -> Mono.just(GatewayResponse.of(status));
		WebHandler service = (exchange) -> {
			exchange.getResponse().setStatusCode(HttpStatusCode.valueOf(status));
			return exchange.getResponse().setComplete();
		};
		return kind.equals("handler") ? handler : service;
	}

	private static String yaml(String kind, String bean, String policy) {
		return "stoma: {routes: {all: {path: /**, policies: [%s], upstream: {%s: %s}}}}".formatted(policy, kind, bean);
	}

}
