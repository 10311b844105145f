package dev.stoma.invariants;

import java.nio.charset.StandardCharsets;

import dev.stoma.GatewayResponse;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.web.server.MockServerWebExchange;

import static org.assertj.core.api.Assertions.assertThat;

class NestedCacheTests {

	@Test
	void aBodyThatOnlyTheInnerCacheStoresReachesTheClient() {
		// The outer cache may not store this answer, so its fetch ends first.
		try (TestGateway gateway = TestGateway.builder().yaml("""
				stoma:
				  policies:
				    - {type: api-key-auth, keys: [{name: ann, key: k}]}
				    - {type: cache, name: shared}
				    - {type: cache, name: personal, per-identity: true}
				""").build()) {
			Sinks.One<byte[]> body = Sinks.one();
			gateway.upstream().always((exchange) -> {
				GatewayResponse response = GatewayResponse.of(200);
				response.body().setStream(body.asMono());
				return Mono.just(response);
			});
			MockServerWebExchange exchange = MockServerWebExchange
				.from(MockServerHttpRequest.get("http://localhost/").header("x-api-key", "k"));
			Mono<Void> served = gateway.filter().filter(exchange, (unrouted) -> Mono.empty());
			Mono.when(served, Mono.fromRunnable(() -> body.tryEmitValue("late".getBytes(StandardCharsets.UTF_8))))
				.block();
			assertThat(exchange.getResponse().getBodyAsString().block()).isEqualTo("late");
		}
	}

}
