package dev.stoma;

import java.time.Duration;

import dev.stoma.policy.traffic.RateLimit;
import dev.stoma.test.TestTokens;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.context.annotation.Bean;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * The beans that the README and the pages on routes and policies show, in an application.
 */
@SpringBootTest(classes = BeanExamplesTests.Application.class,
		webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
		properties = { "server.address=127.0.0.1", "stoma.definitions.customer.type=jwt-auth",
				"stoma.definitions.customer.secret=0123456789abcdef0123456789abcdef", "stoma.routes.hello.path=/hello",
				"stoma.routes.hello.upstream.handler=echo", "stoma.routes.hello.policies[0].type=greeting",
				"stoma.routes.hello.policies[0].text=Hello #{query('name')}" })
class BeanExamplesTests {

	@LocalServerPort
	private int port;

	@Autowired
	private Gateway gateway;

	private RawMessage get(String target, String... headers) {
		try (RawConnection client = RawConnection.to(this.port)) {
			return client.request("GET", target, null, headers);
		}
	}

	@Test
	void aRouteBeanUsesADefinition() {
		assertThat(get("/orders/1").status()).isEqualTo(401);
		assertThat(this.gateway.routes()).filteredOn((route) -> route.id().equals("orders"))
			.singleElement()
			.satisfies((route) -> {
				assertThat(route.policies()).extracting(PolicyInfo::name)
					.containsExactly("customer", "rate-limit", "apiVersion");
				assertThat(route.upstream()).isEqualTo("http://orders:8080");
			});
	}

	@Test
	void theServerTakesTheLargestToken() {
		String token = TestTokens.hmac("0123456789abcdef0123456789abcdef")
			.subject("ann")
			.claim("groups", "g".repeat(12_000))
			.bearer();
		assertThat(get("/ping", "Authorization: " + token).status()).isEqualTo(200);
		assertThat(get("/ping", "Authorization: " + token + token).status()).isEqualTo(431);
	}

	@Test
	void aGlobalPolicyCoversAHandler() {
		RawMessage response = get("/ping");
		assertThat(response.text() + response.header("x-api-version")).isEqualTo("pong1");
		assertThat(get("/ping", "X-Api-Version: 0").text()).contains("invalid_version");
	}

	@Test
	void aFactoryAddsAType() {
		assertThat(get("/hello?name=Ann", "X-Greeting: forged").text()).isEqualTo("[Hello Ann]");
	}

	record Greeting(Template text) {
	}

	@EnableAutoConfiguration
	static class Application {

		@Bean
		Route orders(Policy customer) {
			return Route.path("/orders/**")
				.policy(customer)
				.policy(RateLimit.of(100, Duration.ofMinutes(1)))
				.to(Upstream.url("http://orders:8080").stripPrefix("/api"));
		}

		@Bean
		Route ping() {
			return Route.path("/ping").handle((exchange) -> Mono.just(GatewayResponse.text("pong")));
		}

		@Bean
		@GlobalPolicy
		Policy apiVersion() {
			return (exchange, chain) -> {
				if ("0".equals(exchange.request().header("x-api-version"))) {
					throw new GatewayException(400, "invalid_version", "Version 0 is retired");
				}
				return chain.next(exchange).map((response) -> response.header("x-api-version", "1"));
			};
		}

		@Bean
		PolicyFactory<Greeting> greeting() {
			return PolicyFactory.of("greeting", Greeting.class, (options, context) -> {
				context.check(options.text() != null, "text", "Give the text to send");
				context.reserveHeader("x-greeting");
				return Policy
					.onRequest((exchange) -> exchange.request().header("x-greeting", options.text().render(exchange)));
			});
		}

		@Bean
		Upstream echo() {
			return (exchange) -> Mono.just(GatewayResponse.text(exchange.request().headers("x-greeting").toString()));
		}

	}

}
