package dev.stoma.internal.policy.clientcert;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;

import dev.stoma.GatewayResponse;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.auth.ClientCertAuth;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.testing.Signing;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

import static org.assertj.core.api.Assertions.assertThat;

/** Certificates that the server itself verifies. */
@SpringBootTest(classes = MutualTlsTests.Application.class, webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
		properties = { "server.address=127.0.0.1", "stoma.edition=2", "server.http2.enabled=true",
				"server.ssl.client-auth=want", "server.ssl.certificate=" + MutualTlsTests.FIXTURES + "server.crt",
				"server.ssl.certificate-private-key=" + MutualTlsTests.FIXTURES + "server.key",
				"server.ssl.trust-certificate=" + MutualTlsTests.FIXTURES + "ca.crt" })
class MutualTlsTests {

	static final String FIXTURES = "classpath:dev/stoma/internal/policy/clientcert/";

	@LocalServerPort
	private int port;

	@ParameterizedTest
	@EnumSource(HttpClient.Version.class)
	void theVerifiedCertificateIsTheIdentity(HttpClient.Version version) throws Exception {
		assertThat(get(version, "billing", "/cert", "").body()).isEqualTo("billing");
		assertThat(get(version, "lookalike", "/cert", "").statusCode()).isEqualTo(403);
		assertThat(get(version, null, "/cert", "").statusCode()).isEqualTo(401);
	}

	@Test
	void aBoundTokenIsCheckedAgainstTheConnection() throws Exception {
		String token = Signing
			.token("'sub':'ann','cnf':{'x5t#S256':'" + Signing.encode(ClientCertAuthTests.digest("billing")) + "'}");
		assertThat(get(HttpClient.Version.HTTP_1_1, "billing", "/token", token).body()).isEqualTo("ann");
		assertThat(get(HttpClient.Version.HTTP_1_1, "lookalike", "/token", token).statusCode()).isEqualTo(401);
		assertThat(get(HttpClient.Version.HTTP_1_1, null, "/token", token).statusCode()).isEqualTo(401);
	}

	private HttpResponse<String> get(HttpClient.Version version, @Nullable String client, String path, String token)
			throws Exception {
		PemSslStoreDetails own = (client != null) ? PemSslStoreDetails.forCertificate(FIXTURES + client + ".crt")
			.withPrivateKey(FIXTURES + client + ".key") : null;
		SslBundle bundle = SslBundle
			.of(new PemSslStoreBundle(own, PemSslStoreDetails.forCertificate(FIXTURES + "ca.crt")));
		return HttpClient.newBuilder()
			.version(version)
			.sslContext(bundle.createSslContext())
			.build()
			.send(HttpRequest.newBuilder(URI.create("https://127.0.0.1:" + this.port + path))
				.header("Authorization", "Bearer " + token)
				.build(), HttpResponse.BodyHandlers.ofString());
	}

	@Configuration(proxyBeanMethods = false)
	@EnableAutoConfiguration
	static class Application {

		private static final Upstream NAME = (exchange) -> Mono.just(GatewayResponse.text(exchange.identity().name()));

		@Bean
		Route cert() {
			return Route.path("/cert")
				.policy(ClientCertAuth.create().allowCommonNames("billing").nameClaim("cn"))
				.to(NAME);
		}

		@Bean
		Route token() {
			return Route.path("/token").policy(JwtAuth.create().secret(Signing.SECRET)).to(NAME);
		}

	}

}
