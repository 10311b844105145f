package dev.stoma.internal.policy.upstreamtoken;

import java.net.URI;
import java.time.Clock;

import dev.stoma.GatewayResponse;
import dev.stoma.Route;
import dev.stoma.policy.auth.TokenRelay;
import dev.stoma.testing.OpenIdProvider;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.reactive.EnableWebFluxSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.oauth2.client.oidc.authentication.ReactiveOidcIdTokenDecoderFactory;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.client.registration.InMemoryReactiveClientRegistrationRepository;
import org.springframework.security.oauth2.client.registration.ReactiveClientRegistrationRepository;
import org.springframework.security.oauth2.client.web.server.ServerOAuth2AuthorizedClientRepository;
import org.springframework.security.oauth2.client.web.server.WebSessionServerOAuth2AuthorizedClientRepository;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.jose.jws.SignatureAlgorithm;
import org.springframework.security.web.server.SecurityWebFilterChain;

import static org.assertj.core.api.Assertions.assertThat;

/** Spring Security logs the user in at a provider, and the gateway relays the token. */
@SpringBootTest(classes = TokenRelayTests.Application.class, webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
		properties = { "server.address=127.0.0.1", "stoma.edition=2" })
class TokenRelayTests {

	@LocalServerPort
	private int port;

	@Autowired
	private OpenIdProvider provider;

	@AfterEach
	void reset() {
		this.provider.recover();
		this.provider.tokenResponse = (response) -> {
		};
	}

	@Test
	void theUsersTokenReplacesTheClients() {
		assertThat(get("/api", "Authorization: Bearer own").status()).isEqualTo(401);
		String session = logIn("ann");
		String anns = this.provider.accessToken;
		logIn("bo");
		assertThat(get("/api", session, "Authorization: Bearer own").text()).isEqualTo("Bearer " + anns);
	}

	@Test
	void aTokenNearItsEndIsRefreshedAndARefusalEndsIt() {
		this.provider.tokenResponse = (response) -> response.put("expires_in", 30);
		String session = logIn("ann");
		String first = this.provider.accessToken;
		assertThat(get("/api", session).text()).isEqualTo("Bearer " + this.provider.accessToken).doesNotContain(first);
		this.provider.fail("/token", 503, "{}");
		assertThat(get("/api", session).text()).contains("token_error");
		this.provider.recover();
		this.provider.revokeRefreshTokens();
		assertThat(get("/api", session).status()).isEqualTo(401);
	}

	private String logIn(String user) {
		RawMessage start = get("/oauth2/authorization/idp");
		URI callback = URI.create(this.provider.authorize(start.header("location"), user, "sid"));
		return cookie(get(callback.getRawPath() + "?" + callback.getRawQuery(), cookie(start)));
	}

	private static String cookie(RawMessage response) {
		return "Cookie: " + response.header("set-cookie").split(";")[0];
	}

	private RawMessage get(String target, String... headers) {
		try (RawConnection client = RawConnection.to(this.port)) {
			return client.request("GET", target, null, headers);
		}
	}

	@Configuration(proxyBeanMethods = false)
	@EnableAutoConfiguration
	@EnableWebFluxSecurity
	static class Application {

		@Bean
		OpenIdProvider provider() {
			return new OpenIdProvider(Clock.systemUTC());
		}

		@Bean
		ReactiveClientRegistrationRepository registrations(OpenIdProvider provider) {
			return new InMemoryReactiveClientRegistrationRepository(ClientRegistration.withRegistrationId("idp")
				.clientId(OpenIdProvider.CLIENT_ID)
				.clientSecret(OpenIdProvider.CLIENT_SECRET)
				.authorizationGrantType(AuthorizationGrantType.AUTHORIZATION_CODE)
				.clientSettings(ClientRegistration.ClientSettings.builder().requireProofKey(true).build())
				.redirectUri("{baseUrl}/login/oauth2/code/idp")
				.scope("openid")
				.authorizationUri(provider.url() + "/authorize")
				.tokenUri(provider.url() + "/token")
				.jwkSetUri(provider.url() + "/keys")
				.build());
		}

		@Bean
		ServerOAuth2AuthorizedClientRepository authorizedClients() {
			return new WebSessionServerOAuth2AuthorizedClientRepository();
		}

		@Bean
		ReactiveOidcIdTokenDecoderFactory idTokens() {
			ReactiveOidcIdTokenDecoderFactory factory = new ReactiveOidcIdTokenDecoderFactory();
			factory.setJwsAlgorithmResolver((registration) -> SignatureAlgorithm.ES256);
			return factory;
		}

		@Bean
		SecurityWebFilterChain security(ServerHttpSecurity http) {
			return http.oauth2Login(Customizer.withDefaults()).build();
		}

		@Bean
		Route api() {
			return Route.path("/api")
				.policy(TokenRelay.create())
				.handle((exchange) -> Mono.just(GatewayResponse.text(exchange.request().header("authorization"))));
		}

	}

}
