package dev.stoma.internal.policy.fallback;

import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

class ForwardFailureTests extends TrafficFixture {

	private static final String FALLBACK = "{type: fallback, upstream: 'OTHER', forward-failure: {status: x-status, code: x-code, message: x-why}";

	private String told() {
		RawMessage request = this.other.last();
		return request.all("x-status") + " " + request.all("x-code") + " " + request.all("x-why");
	}

	@Test
	void theSecondUpstreamLearnsWhatFailed() {
		start(yaml(FALLBACK + "}", "{type: circuit-breaker, failure-threshold: 1}"));
		this.upstream.answers(503, "busy");
		passed(get("/", "x-code: forged", "X_Status: forged"));
		assertThat(told()).isEqualTo("[503] [upstream_status] [The upstream answered 503]");
		passed(get("/"));
		assertThat(told()).startsWith("[503] [circuit_open] [");
		assertThat(this.upstream.last().names()).doesNotContain("x-code", "x_status", "x-status");
		assertThat(this.other.seen()).noneMatch((request) -> request.headers.toString().contains("forged"));
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void aClientCannotForgeItByAnotherRoute(boolean withCache) {
		start(yaml(FALLBACK + "}", "{type: cache, ttl: 1m, enabled: " + withCache + "}")
			.yaml("stoma.routes.direct: {path: /direct, upstream: '" + this.other.url() + "'}"));
		passed(get("/direct", "x-code: forged"));
		assertThat(told()).isEqualTo("[] [] []");
		passed(get("/a"));
		passed(get("/a"));
		assertThat(this.upstream.seen()).hasSize(withCache ? 1 : 2);
	}

	@Test
	void slipsAreReported() {
		faults("{type: fallback, upstream: 'OTHER', forward-failure: {cause: x-a, code: x_a, status: Authorization}}",
				"The facts are", "of its own", "standard header");
		faults("{type: fallback, status: 200, forward-failure: {code: x-a}}", "only with 'upstream'");
	}

}
