package dev.stoma.store.redis;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.testing.DocsExample;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.ReadinessState;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;

@DisabledOnOs(OS.WINDOWS)
class RedisHealthProbeTests {

	private static final String LIVENESS = "/actuator/health/liveness";

	private static final String READINESS = "/actuator/health/readiness";

	private WebTestClient client;

	@Test
	void documentedProbesStayUpWhileRedisIsDown(@TempDir Path folder) throws IOException {
		Path documented = Files.writeString(folder.resolve("probes.yml"), DocsExample.of(getClass()));
		try (RedisProcess redis = new RedisProcess().start();
				ConfigurableApplicationContext app = SpringApplication.run(App.class,
						"--spring.config.location=file:" + documented, "--server.port=0", "--server.address=127.0.0.1",
						"--server.shutdown=immediate", "--spring.main.banner-mode=off", "--test.libraries=redis",
						"--stoma.store=redis", "--stoma.routes.all.path=/**",
						"--stoma.routes.all.upstream.handler=teapot", "--spring.data.redis.host=127.0.0.1",
						"--spring.data.redis.port=" + redis.port)) {
			this.client = WebTestClient.bindToServer()
				.baseUrl("http://127.0.0.1:" + app.getEnvironment().getProperty("local.server.port"))
				.responseTimeout(Duration.ofSeconds(20))
				.build();
			RedisProcess.eventually(() -> status("/actuator/health") == 200);

			redis.freeze();
			assertThat(status("/actuator/health")).isEqualTo(503);
			assertThat(status(LIVENESS)).isEqualTo(200);
			assertThat(status(READINESS)).isEqualTo(200);
			assertThat(status("/other")).isEqualTo(418);

			AvailabilityChangeEvent.publish(app, ReadinessState.REFUSING_TRAFFIC);
			assertThat(status(LIVENESS)).isEqualTo(200);
			assertThat(status(READINESS)).isEqualTo(503);
			redis.thaw();
		}
	}

	private int status(String path) {
		return this.client.get().uri(path).exchange().expectBody().returnResult().getStatus().value();
	}

	@EnableAutoConfiguration
	static class App {

		@Bean
		Upstream teapot() {
			return (exchange) -> Mono.just(GatewayResponse.of(418));
		}

	}

}
