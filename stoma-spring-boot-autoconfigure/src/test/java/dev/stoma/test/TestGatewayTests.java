package dev.stoma.test;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.resilience.RetryPolicy;
import dev.stoma.policy.traffic.RateLimit;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.ClassPathResource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class TestGatewayTests {

	private static final String SECRET = "a secret of thirty-two bytes or more";

	@Test
	void onePolicy() {
		try (TestGateway gateway = TestGateway.of(Policy.onRequest((e) -> e.request().header("x-tenant", "shop")))) {
			gateway.client().get().uri("/orders").exchange().expectStatus().isOk();
			assertThat(gateway.upstream().last().header("x-tenant")).isEqualTo("shop");
		}
	}

	@Test
	void scriptedUpstream() {
		try (TestGateway gateway = TestGateway.of(RetryPolicy.create())) {
			gateway.upstream().next(503);
			gateway.client().get().uri("/").exchange().expectStatus().isOk();
			assertThat(gateway.upstream().requests()).hasSize(2);
		}
	}

	@Test
	void movedClock() {
		try (TestGateway gateway = TestGateway.of(RateLimit.of(1, Duration.ofMinutes(1)))) {
			gateway.client().get().uri("/").exchange().expectStatus().isOk();
			gateway.client().get().uri("/").exchange().expectStatus().isEqualTo(429);
			gateway.clock().advance(Duration.ofMinutes(1));
			gateway.client().get().uri("/").exchange().expectStatus().isOk();
		}
	}

	@Test
	void yamlFileWithTokens() {
		TestUpstream users = new TestUpstream();
		try (TestGateway gateway = TestGateway.builder()
			.yaml(new ClassPathResource("shop.yml"))
			.property("JWT_SECRET", SECRET)
			.upstream("users", users)
			.build()) {
			String token = TestTokens.hmac(SECRET).subject("ann").audience("shop").bearer();
			gateway.client().get().uri("/users/7").exchange().expectStatus().isUnauthorized();
			gateway.client().get().uri("/users/7").header("Authorization", token).exchange().expectStatus().isOk();
			assertThat(users.last().header("x-user")).isEqualTo("ann");
		}
	}

	@Test
	void rsaTokensFollowTheClock() {
		TestClock clock = new TestClock();
		clock.set(Instant.parse("2001-01-01T00:00:00Z"));
		TestTokens tokens = TestTokens.rsa().clock(clock);
		String token = tokens.subject("ann").issuer("me").roles("staff").scopes("a", "b").bearer();
		for (String key : List.of(tokens.publicKey(), tokens.jwks().replaceAll("^.*\\[|]}$", ""))) {
			try (TestGateway gateway = TestGateway.builder()
				.clock(clock)
				.yaml("stoma.policies: [{type: jwt-auth, public-key: '${KEY}', issuer: me, required-scopes: b}, {type: rbac, roles: staff}]")
				.property("KEY", key)
				.build()) {
				gateway.client().get().uri("/").header("Authorization", token).exchange().expectStatus().isOk();
				gateway.client()
					.get()
					.uri("/")
					.header("Authorization",
							tokens.subject("ann").issuer("me").scopes("b").expiresIn(Duration.ofHours(-1)).bearer())
					.exchange()
					.expectStatus()
					.isUnauthorized();
			}
		}
	}

	@Test
	void reloadSwapsOrKeepsTheRoutes() {
		try (TestGateway gateway = TestGateway.builder().yaml("stoma.routes.a.path: /a").build()) {
			gateway.reload("stoma.routes.a.path: /b");
			assertThatThrownBy(() -> gateway.reload("stoma.routes.a.pth: /c")).hasMessageContaining("'path'");
			gateway.gateway().reload().block();
			gateway.client().get().uri("/a").exchange().expectStatus().isNotFound();
			gateway.client().get().uri("/b").exchange().expectStatus().isOk();
		}
	}

	@Test
	void aStreamOfUnknownLengthReachesTheClient() {
		Upstream streaming = (exchange) -> {
			GatewayResponse response = GatewayResponse.of(200);
			response.body().setStream(Flux.just(new byte[] { 'a' }, new byte[] { 'b' }));
			return Mono.just(response);
		};
		try (TestGateway gateway = TestGateway.builder().routes(Route.path("/**").to(streaming)).build()) {
			gateway.client().get().uri("/").exchange().expectBody(String.class).isEqualTo("ab");
		}
	}

}
