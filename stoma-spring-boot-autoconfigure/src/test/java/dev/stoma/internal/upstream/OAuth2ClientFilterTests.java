package dev.stoma.internal.upstream;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

import dev.stoma.testing.DocsExample;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.oauth2.client.AuthorizedClientServiceReactiveOAuth2AuthorizedClientManager;
import org.springframework.security.oauth2.client.ReactiveOAuth2AuthorizedClientService;
import org.springframework.security.oauth2.client.registration.ReactiveClientRegistrationRepository;
import org.springframework.security.oauth2.client.web.reactive.function.client.ServerOAuth2AuthorizedClientExchangeFilterFunction;
import org.springframework.security.oauth2.client.web.server.ServerOAuth2AuthorizedClientRepository;
import org.springframework.security.oauth2.client.web.server.WebSessionServerOAuth2AuthorizedClientRepository;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;

import static org.assertj.core.api.Assertions.assertThat;

/** Spring Security's own filter, as the manual sets it up. */
@ExtendWith(OutputCaptureExtension.class)
class OAuth2ClientFilterTests {

	private static final RawServer PROVIDER = new RawServer();

	private static final RawServer UPSTREAM = new RawServer();

	private static ConfigurableApplicationContext application;

	@BeforeAll
	static void start(@TempDir Path folder) throws IOException {
		Path file = Files.writeString(folder.resolve("gateway.yml"),
				DocsExample.of(OAuth2ClientFilterTests.class)
					.replace("https://id.example.com", PROVIDER.url())
					.replace("http://billing:8080", UPSTREAM.url()) + """
							    own: {path: /own, upstream: {url: "%s", filters: [userToken]}}
							""".formatted(UPSTREAM.url()));
		String user = "--spring.security.oauth2.client.registration.user.";
		application = SpringApplication.run(Application.class, "--server.port=0", "--server.address=127.0.0.1",
				"--spring.main.banner-mode=off", "--test.libraries=security", "--spring.config.location=file:" + file,
				"--BILLING_SECRET=hunter2", user + "provider=billing", user + "client-id=web",
				user + "client-secret=hunter2", user + "authorization-grant-type=authorization_code",
				user + "redirect-uri={baseUrl}/authorized",
				"--spring.security.oauth2.client.provider.billing.authorization-uri=" + PROVIDER.url() + "/authorize");
	}

	@AfterAll
	static void stop() {
		application.close();
		PROVIDER.close();
		UPSTREAM.close();
	}

	private static RawMessage request(String method, String target, String body, String... headers) {
		try (RawConnection client = RawConnection
			.to(application.getEnvironment().getRequiredProperty("local.server.port", Integer.class))) {
			return client.request(method, target, body, headers);
		}
	}

	private static void issues(String token) {
		PROVIDER.answers(200,
				"{\"access_token\": \"%s\", \"token_type\": \"Bearer\", \"expires_in\": 3600}".formatted(token),
				OnTheWire.JSON);
	}

	@Test
	void clientCredentialsAreFetchedOnceAndARefusalIs502(CapturedOutput log) {
		PROVIDER.answers(400, "{\"error\": \"invalid_client\", \"error_description\": \"hunter2 is wrong\"}",
				OnTheWire.JSON);
		OnTheWire.assertRefused(request("GET", "/billing/x", null), 502, "upstream_error");
		assertThat(log.getAll()).contains("got no OAuth 2 token: [invalid_client]").doesNotContain("hunter2");

		issues("service");
		int asked = PROVIDER.seen().size();
		for (String body : List.of("small", "b".repeat(400_000))) {
			assertThat(request("POST", "/billing/x", body, "Authorization: Bearer theirs").status()).isEqualTo(200);
			assertThat(UPSTREAM.last().all("authorization")).containsExactly("Bearer service");
			assertThat(UPSTREAM.last().body).hasSize(body.length());
		}
		assertThat(PROVIDER.seen()).hasSize(asked + 1);
	}

	@Test
	void aUserIsSentToAuthorizeAndTheirTokenStaysTheirs() {
		issues("anns");
		RawMessage redirect = request("GET", "/own", null);
		assertThat(redirect.header("location")).startsWith(PROVIDER.url() + "/authorize");
		String session = "Cookie: " + redirect.header("set-cookie").split(";")[0];
		String state = redirect.header("location").replaceFirst(".*state=([^&]*).*", "$1");
		assertThat(request("GET", "/authorized?code=c&state=" + state, null, session).status()).isEqualTo(302);
		assertThat(request("GET", "/own", null, session).status()).isEqualTo(200);
		assertThat(UPSTREAM.last().header("authorization")).isEqualTo("Bearer anns");
		assertThat(request("GET", "/own", null).status()).isEqualTo(302);
	}

	@EnableAutoConfiguration
	static class Application {

		@Bean
		ExchangeFilterFunction billingToken(ReactiveClientRegistrationRepository registrations,
				ReactiveOAuth2AuthorizedClientService tokens) {
			var filter = new ServerOAuth2AuthorizedClientExchangeFilterFunction(
					new AuthorizedClientServiceReactiveOAuth2AuthorizedClientManager(registrations, tokens));
			filter.setDefaultClientRegistrationId("billing");
			return filter;
		}

		@Bean
		ServerOAuth2AuthorizedClientRepository sessions() {
			return new WebSessionServerOAuth2AuthorizedClientRepository();
		}

		@Bean
		ExchangeFilterFunction userToken(ReactiveClientRegistrationRepository registrations,
				ServerOAuth2AuthorizedClientRepository sessions) {
			var filter = new ServerOAuth2AuthorizedClientExchangeFilterFunction(registrations, sessions);
			filter.setDefaultClientRegistrationId("user");
			return filter;
		}

		@Bean
		SecurityWebFilterChain security(ServerHttpSecurity http) {
			return http.csrf(ServerHttpSecurity.CsrfSpec::disable).oauth2Client(Customizer.withDefaults()).build();
		}

	}

}
