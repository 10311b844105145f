package dev.stoma.autoconfigure;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;

import static org.assertj.core.api.Assertions.assertThat;

/** {@code spring.webflux.base-path}, in a running application. */
class BasePathTests {

	private static final String YAML = """
			server: {address: 127.0.0.1, port: 0}
			spring.webflux.base-path: gw/
			management.endpoints.web.exposure.include: stoma
			stoma:
			  routes:
			    shop: {path: /shop/**, upstream: {url: "${UPSTREAM}", strip-prefix: /shop}, metadata: {docs: /d}}
			    secure: {path: /secure, upstream: "${UPSTREAM}", policies: [ssl-enforce]}
			    catalog: {path: /catalog, policies: [service-catalog]}
			    where: {path: /where, upstream: {handler: where, follow-redirects: true}}
			    old: {path: /old, upstream: {url: "${UPSTREAM}", follow-redirects: true}}
			""";

	@AutoClose
	private final RawServer upstream = new RawServer().answers(302, "", "Location: /cart");

	@AutoClose
	private ConfigurableApplicationContext application;

	@TempDir
	private Path directory;

	private void start(String strategy, String trusted) throws IOException {
		this.application = SpringApplication.run(Application.class,
				"--spring.config.location=file:" + Files.writeString(this.directory.resolve("gateway.yml"), YAML),
				"--spring.main.banner-mode=off", "--UPSTREAM=" + this.upstream.url(),
				"--server.forward-headers-strategy=" + strategy, "--stoma.trusted-proxies=" + trusted);
	}

	private RawMessage get(String target, String... headers) {
		try (RawConnection client = RawConnection
			.to(this.application.getEnvironment().getRequiredProperty("local.server.port", Integer.class))) {
			return client.request("GET", target, null, headers);
		}
	}

	@Test
	void everyAddressThatIsWrittenHasIt() throws IOException {
		start("none", "127.0.0.1");
		assertThat(get("/gw/shop/x").header("location")).isEqualTo("/gw/shop/cart");
		assertThat(this.upstream.last().all("x-forwarded-prefix")).containsExactly("/gw/shop");
		assertThat(get("/gw/shop/x", "X-Forwarded-Prefix: /api").header("location")).isEqualTo("/api/gw/shop/cart");
		assertThat(this.upstream.last().all("x-forwarded-prefix")).containsExactly("/api/gw/shop");
		assertThat(get("/gw/secure?a").header("location")).isEqualTo("https://gateway.test/gw/secure?a");
		assertThat(get("/gw/catalog").text()).contains("\"prefix\":\"/gw/shop\"");
		assertThat(get("/gw/where").text()).isEqualTo("http://gateway.test/gw/login?a=1");
		for (String path : List.of("/gw/shop/x", "/shop/x")) {
			assertThat(get("/gw/actuator/stoma/explain?path=" + path).text()).contains("\"route\":\"shop\"",
					"\"url\":\"http://localhost/gw/shop/x\"");
		}
		this.upstream.answers(302, "", "Location: /where");
		assertThat(get("/gw/old").header("content-location")).isEqualTo("http://gateway.test/gw/where");
	}

	@ParameterizedTest
	@CsvSource({ "127.0.0.1, /gw/gw", "10.0.0.1, /gw" })
	void bootsForwardedPrefixCountsOnceAndOnlyIfTrusted(String trusted, String prefix) throws IOException {
		start("native", trusted);
		assertThat(get("/gw/where?x", "X-Forwarded-Prefix: /gw").text())
			.isEqualTo("http://gateway.test" + prefix + "/login?a=1");
		this.upstream.answers(302, "", "Location: where");
		assertThat(get("/gw/old", "X-Forwarded-Prefix: /gw").text()).as("after a redirect that is followed")
			.isEqualTo("http://gateway.test" + prefix + "/login?a=1");
	}

	@Test
	void springsOwnTransformerLosesTheBasePathAsTheManualWarns() throws IOException {
		start("framework", "127.0.0.1");
		assertThat(get("/gw/where", "X-Forwarded-Proto: https").text()).isEqualTo("https://gateway.test/gw/login?a=1");
		assertThat(get("/gw/where", "X-Forwarded-Prefix: /api").status()).isEqualTo(404);
	}

	@EnableAutoConfiguration
	static class Application {

		@Bean
		Upstream where() {
			return (exchange) -> Mono.just(GatewayResponse.text(exchange.request().publicUrl("/login?a=1")));
		}

	}

}
