package dev.stoma.internal.inprocess;

import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

import dev.stoma.GatewayException;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.resilience.CircuitBreakerPolicy;
import dev.stoma.policy.resilience.RetryPolicy;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.server.WebHandler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class ServiceUpstreamTests {

	private final AtomicInteger calls = new AtomicInteger();

	private final RouterFunction<ServerResponse> users = RouterFunctions.route()
		.GET("/users/{id}", (request) -> ServerResponse.ok().bodyValue(Map.of("id", request.pathVariable("id"))))
		.PUT("/flaky", (request) -> request.bodyToMono(String.class)
			.flatMap((body) -> ServerResponse.status((this.calls.incrementAndGet() < 3) ? 503 : 200).bodyValue(body)))
		.GET("/broken", (request) -> Mono.error(new IOException("hunter2")))
		.build();

	@Test
	void aRouterFunctionGetsTheRewrittenPath() {
		Route route = Route.path("/api/**").to(Upstream.service(this.users).stripPrefix("/api"));
		try (LiveGateway gateway = LiveGateway.of(route)) {
			RawMessage response = gateway.get("/api/users/a%20b");
			assertThat(response.text()).isEqualTo("{\"id\":\"a b\"}");
			assertThat(response.header("content-length")).isEqualTo("12");
			assertThat(gateway.get("/api/nothing").text()).contains("\"statusCode\":404", "not_found");
		}
	}

	@Test
	void itsAnswersAndExceptionsAreUpstreamResults() {
		try (LiveGateway gateway = LiveGateway.of(Route.path("/**")
			.policy(CircuitBreakerPolicy.create().failureThreshold(1))
			.policy(RetryPolicy.create().baseDelay(Duration.ZERO))
			.to(Upstream.service(this.users)))) {
			RawMessage response = gateway.request("PUT", "/flaky", "data");
			assertThat(response.status() + response.text()).isEqualTo("200data");
			assertThat(gateway.get("/broken").text()).contains("internal_error").doesNotContain("hunter2");
			assertThat(gateway.get("/users/1").text()).contains("circuit_open");
		}
	}

	@Test
	void aPolicysRefusalOfTheBodyKeepsItsStatus() {
		Policy limit = Policy.onRequest((exchange) -> exchange.request()
			.body()
			.decorate((body) -> body.thenMany(Flux.error(new GatewayException(413, "too_much", "Too much")))));
		try (LiveGateway gateway = LiveGateway.of(Route.path("/**").policy(limit).to(Upstream.service(this.users)))) {
			assertThat(gateway.request("PUT", "/flaky", "data").text()).contains("too_much");
		}
	}

	@Test
	void aWebHandlerStreamsBothWays() {
		WebHandler echo = (exchange) -> exchange.getResponse().writeWith(exchange.getRequest().getBody());
		try (LiveGateway gateway = LiveGateway.of(TestGateway.builder()
			.bean("echo", echo)
			.yaml("stoma.routes.echo: {path: /**, upstream: {service: echo}}"));
				RawConnection client = gateway.connect()) {
			RawMessage head = client.head("POST", "/x", "Transfer-Encoding: chunked").chunk("one").readHead();
			assertThat(client.readChunk()).isEqualTo("one");
			assertThat(client.chunk("two").readChunk()).isEqualTo("two");
			assertThat(client.chunk("").readBody(head, false).complete).isTrue();
		}
	}

	@Test
	void aBeanOfAnotherKindIsAFault() {
		assertThatThrownBy(() -> TestGateway.builder()
			.bean("odd", "text")
			.yaml("stoma.routes.a: {path: /**, upstream: {service: odd}}")
			.build()).hasMessageContainingAll("upstream.service", "RouterFunction or a WebHandler");
	}

}
