package dev.stoma.test;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

import io.micrometer.core.instrument.MeterRegistry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

/** The test kit on files as applications have them. */
class ApplicationYamlTests {

	private static final String YAML = """
			server.port: ${PORT}
			management.endpoints.web.exposure.include: "*"
			resilience4j:
			  retry:
			    configs.quick: {wait-duration: 1ms}
			    instances.shop: {base-config: quick, max-attempts: "${ATTEMPTS:2}"}
			  circuitbreaker.instances.shop: {sliding-window-size: 10}
			  bulkhead.instances.shop: {max-concurrent-calls: 5}
			  timelimiter.instances.shop: {timeout-duration: 10s}
			stoma:
			  edition: 2
			  store: redis
			  policies: [metrics-reporter]
			  routes:
			    shop:
			      path: /shop
			      policies:
			        - {type: retry, instance: shop}
			        - {type: circuit-breaker, instance: shop}
			        - {type: bulkhead, instance: shop}
			        - {type: timeout, instance: shop}
			---
			spring.config.activate.on-profile: prod & !eu
			stoma.routes.extra.path: /extra
			""";

	@TempDir
	Path folder;

	@Test
	void metersAndResilience4jInstancesWork() throws IOException {
		try (TestGateway gateway = TestGateway.builder().yaml(file("application.yml", YAML)).build()) {
			gateway.upstream().next(503, 503);
			gateway.client().get().uri("/shop").exchange().expectStatus().isEqualTo(503).expectBody().returnResult();
			assertThat(gateway.upstream().requests()).hasSize(2);
			await().until(() -> gateway.bean(MeterRegistry.class)
				.find("gateway.requests")
				.tag("status", "503")
				.counter() != null);
		}
	}

	@ParameterizedTest
	@CsvSource({ "default, 1", "prod, 2", "'prod, eu', 1" })
	void activeProfilesChooseTheDocuments(String profiles, int routes) {
		try (TestGateway gateway = TestGateway.builder()
			.yaml(YAML)
			.property("spring.profiles.active", profiles)
			.build()) {
			assertThat(gateway.gateway().routes()).hasSize(routes);
		}
	}

	@Test
	void faultyInstanceThatNoPolicyNamesDoesNoHarm() {
		try (TestGateway gateway = TestGateway.builder()
			.yaml("resilience4j.retry.instances.a.max-attempts: ${UNSET}")
			.build()) {
			gateway.client().get().uri("/").exchange().expectStatus().isOk();
		}
	}

	@Test
	void faultsNameTheFile() throws IOException {
		TestGateway.Builder twoOfOneName = TestGateway.builder()
			.yaml(file("application.yml", "stoma:\n  edtion: 2\n"))
			.yaml(file("config/application.yml", "stoma:\n\n  nme: shop\n"));
		assertThatThrownBy(twoOfOneName::build).hasMessageContainingAll("'edtion' (application.yml, line 2)",
				"'nme' (application.yml, line 3)");
		assertThatThrownBy(TestGateway.builder().yaml(file("broken.yml", "stoma: ["))::build)
			.hasMessageContaining("broken.yml, line 1");
	}

	private Resource file(String name, String text) throws IOException {
		Path file = this.folder.resolve(name);
		Files.createDirectories(file.getParent());
		return new FileSystemResource(Files.writeString(file, text));
	}

}
