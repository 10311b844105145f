package dev.stoma.internal.policy.fallback;

import java.util.List;
import java.util.Map;

import dev.stoma.Policy;
import dev.stoma.Upstream;
import dev.stoma.internal.policy.resilience.ResilienceSupport;
import dev.stoma.policy.resilience.CircuitBreakerPolicy;
import dev.stoma.policy.resilience.Fallback;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.Test;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;

class FallbackTests extends ResilienceSupport {

	@Test
	void aFixedAnswerReplacesAFailureAndAnOpenCircuit() {
		start(Fallback.of(200).body(Map.of("items", List.of(), "was", "#{status}")).header("x-degraded", "#{path}"),
				CircuitBreakerPolicy.create().failureThreshold(1).failureOn(502));
		this.upstream.next(500, 502);
		assertThat(this.gateway.get("/x").status()).isEqualTo(500);
		assertThat(this.gateway.request("POST", "/x", "1").text()).contains("\"was\":502", "\"items\":[]");
		RawMessage response = this.gateway.get("/y");
		assertThat(response.text()).contains("\"was\":503");
		assertThat(response.header("x-degraded")).isEqualTo("/y");
		assertThat(response.header("cache-control")).isEqualTo("no-store");
	}

	@Test
	void aSecondUpstreamGetsTheRequestAsItWas() {
		RawServer second = closing(new RawServer()).answers(200, "spare");
		start(Fallback.to(Upstream.url(second.url())).maxBodySize(DataSize.ofBytes(4)),
				Policy.onRequest((exchange) -> exchange.request().path("/edited")));
		this.upstream.always(answer(503));
		assertThat(this.gateway.request("PUT", "/x?a=1", "data").text()).isEqualTo("spare");
		assertThat(this.gateway.request("POST", "/x", "1").status()).isEqualTo(503);
		assertThat(this.gateway.request("PUT", "/x", "too long").status()).isEqualTo(503);
		assertThat(second.seen()).extracting((request) -> request.target() + " " + request.text())
			.containsExactly("/x?a=1 data");
		second.close();
		assertThat(this.gateway.get("/x").text()).contains("upstream_error");
	}

	@Test
	void theAnswerIsNeverCached() {
		RawServer second = closing(new RawServer()).answers(200, "spare", "Cache-Control: max-age=600");
		start(TestGateway.builder().yaml("""
				stoma.routes.test:
				  path: /**
				  policies: [{type: cache, ttl: 60s}, {type: fallback, upstream: "%s"}]
				""".formatted(second.url())));
		this.upstream.next(503);
		assertThat(this.gateway.get("/x").text()).isEqualTo("spare");
		assertThat(this.gateway.get("/x").text()).isEqualTo("ok");
	}

}
