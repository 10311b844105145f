package dev.stoma.internal.policy.login;

import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;

import dev.stoma.test.TestGateway;
import dev.stoma.testing.Browser;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.OpenIdProvider;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.PropertySource;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.test.web.reactive.server.WebTestClient;

import static dev.stoma.testing.Browser.location;
import static org.assertj.core.api.Assertions.assertThat;

/** The manual's example in a whole application, with Spring Security and Actuator. */
class LoginApplicationTests {

	private final OpenIdProvider provider = new OpenIdProvider(Clock.systemUTC());

	private final LiveGateway upstream = LiveGateway.of(TestGateway.builder());

	@AfterEach
	void stop() {
		this.upstream.close();
		this.provider.close();
	}

	@Test
	void browsersAndApiClientsAreServedAndActuatorShowsNoSecret() throws IOException {
		PropertySource<?> example = DocsExample.properties("example", DocsExample.of(LoginApplicationTests.class));
		try (ConfigurableApplicationContext context = new SpringApplicationBuilder(Application.class)
			.initializers((ConfigurableApplicationContext starting) -> starting.getEnvironment()
				.getPropertySources()
				.addLast(example))
			.properties(Map.of("ISSUER", this.provider.url(), "UPSTREAM", this.upstream.url(), "CLIENT_SECRET",
					OpenIdProvider.CLIENT_SECRET))
			.properties("test.libraries=security", "server.address=127.0.0.1", "server.port=0",
					"server.shutdown=immediate", "spring.webflux.base-path=/shop",
					"management.endpoints.web.exposure.include=stoma")
			.run("--stoma.definitions.login.session-secret=" + Signing.SECRET)) {
			String base = "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port") + "/shop";
			Browser browser = new Browser(WebTestClient.bindToServer().responseTimeout(Duration.ofSeconds(20)).build(),
					Clock.systemUTC());
			assertThat(location(browser.logIn(this.provider, base + "/orders?a", "ann", "ann-1")))
				.isEqualTo(base + "/orders?a");
			browser.fetch("POST", base + "/api/orders").passed();
			assertThat(this.upstream.kit().upstream().last().header("x-user-email")).isEqualTo("ann@shop.test");
			assertThat(browser.fetch(base + "/actuator/stoma/routes/app").passed().says("oidc-login").text()
					+ browser.fetch(base + "/actuator/stoma/routes/login:paths").passed().says("/auth/callback").text())
				.doesNotContain(OpenIdProvider.CLIENT_SECRET, Signing.SECRET)
				.doesNotContain(this.provider.issued);
			browser.fetch("POST", base + "/auth/logout").passed();
			browser.fetch(base + "/api/orders").unauthorized();
			browser.fetch("GET", base + "/api/orders", Signing.bearer(this.provider.accessToken)).passed();
		}
	}

	@Configuration(proxyBeanMethods = false)
	@EnableAutoConfiguration
	static class Application {

		@Bean
		SecurityWebFilterChain security(ServerHttpSecurity http) {
			return http.csrf(ServerHttpSecurity.CsrfSpec::disable)
				.authorizeExchange((exchanges) -> exchanges.anyExchange().permitAll())
				.build();
		}

	}

}
