package dev.stoma.internal.policy.auth;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Route;
import dev.stoma.policy.auth.ApiKeyAuth;
import dev.stoma.policy.auth.Rbac;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.userdetails.MapReactiveUserDetailsService;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.test.annotation.DirtiesContext;

import static dev.stoma.testing.Signing.basic;
import static org.assertj.core.api.Assertions.assertThat;

@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
		properties = { "test.libraries=security", "server.address=127.0.0.1", "server.shutdown=immediate" })
@DirtiesContext
class SpringSecurityTests {

	@Value("${local.server.port}")
	private int port;

	@Test
	void rbacAndConditionsSeeTheAuthentication() {
		assertThat(get("/users/ann", basic("ann:pw")).text()).isEqualTo("ann [admin] [read]");
		assertThat(get("/users/bob", basic("ann:pw")).status()).isEqualTo(403);
		assertThat(get("/users/bob", basic("bob:pw")).status()).isEqualTo(403);
		assertThat(get("/users/ann", basic("ann:wrong")).status()).isEqualTo(401);
	}

	@Test
	void theAnonymousUserIsNobody() {
		assertThat(get("/key").text()).contains("\"unauthorized\"");
		assertThat(get("/users/anonymousUser").status()).isEqualTo(401);
	}

	@Test
	void aPolicyCanStepAsideForItOrReplaceIt() {
		assertThat(get("/key", basic("ann:pw")).text()).startsWith("ann");
		assertThat(get("/key", basic("bob:pw"), "x-api-key: k").text()).isEqualTo("partner [] []");
	}

	private RawMessage get(String path, String... headers) {
		try (RawConnection connection = RawConnection.to(this.port)) {
			return connection.request("GET", path, null, headers);
		}
	}

	@Configuration(proxyBeanMethods = false)
	@EnableAutoConfiguration
	static class Application {

		@Bean
		SecurityWebFilterChain security(ServerHttpSecurity http) {
			return http.httpBasic(Customizer.withDefaults())
				.anonymous(Customizer.withDefaults())
				.authorizeExchange((exchanges) -> exchanges.anyExchange().permitAll())
				.build();
		}

		@Bean
		MapReactiveUserDetailsService users() {
			return new MapReactiveUserDetailsService(
					User.withUsername("ann").password("{noop}pw").authorities("ROLE_admin", "SCOPE_read").build(),
					User.withUsername("bob").password("{noop}pw").authorities("SCOPE_read").build());
		}

		@Bean
		Route profile() {
			return Route.path("/users/{id}")
				.policy(Rbac.create().roles("admin").permissions("read").condition("principal == param('id')"))
				.handle(Application::describe);
		}

		@Bean
		Route key() {
			return Route.path("/key")
				.policy(ApiKeyAuth.create().key("partner", "k").skip("hasRole('admin')"))
				.handle(Application::describe);
		}

		private static Mono<GatewayResponse> describe(GatewayExchange exchange) {
			Identity caller = exchange.identity();
			return Mono.just(GatewayResponse.text(caller.name() + " " + caller.roles() + " " + caller.scopes()));
		}

	}

}
