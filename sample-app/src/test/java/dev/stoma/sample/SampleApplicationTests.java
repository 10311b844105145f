package dev.stoma.sample;

import java.util.List;
import java.util.Map;
import java.util.UUID;

import dev.stoma.Gateway;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.test.autoconfigure.actuate.observability.AutoConfigureObservability;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;

@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT)
@AutoConfigureObservability
class SampleApplicationTests {

	/**
	 * Not a temporary folder of JUnit's, which would be removed while the application
	 * runs.
	 */
	private static final String DATA = "target/stoma-data-" + UUID.randomUUID();

	@Autowired
	WebTestClient client;

	@DynamicPropertySource
	static void keepDataApart(DynamicPropertyRegistry properties) {
		properties.add("stoma.data-dir", () -> DATA);
	}

	@Test
	void holdsConsumersToTheirPlans() {
		get("/products/1").expectStatus().isUnauthorized();
		get("/products/1", "x-api-key", "demo-hobbyist-key").expectHeader()
			.valueEquals("x-quota-remaining", "19")
			.expectBody()
			.jsonPath("headers.x-user")
			.isEqualTo("hobbyist");
	}

	@Test
	void storesARouteToItsBackend() {
		get("/_stoma/").expectStatus().isOk();
		this.client.put()
			.uri("/_stoma/api/routes/new")
			.header("x-api-key", "demo-admin-key")
			.bodyValue(Map.of("path", "/new", "upstream", "backend"))
			.exchange()
			.expectStatus()
			.isCreated();
		get("/new").expectBody().jsonPath("path").isEqualTo("/new");
	}

	@Test
	void servesAnApiFromItsDocument() {
		get("/petshop/pets").expectBody().jsonPath("[0].name").isEqualTo("Rex");
		get("/petshop/pets?limit=500").expectStatus().isBadRequest();
		this.client.delete()
			.uri("/petshop/pets/1")
			.header("Authorization", "Bearer demo-customer-token")
			.exchange()
			.expectStatus()
			.isForbidden();
		get("/docs/pets.json").expectBody().jsonPath("paths['/petshop/pets'].get.operationId").isEqualTo("listPets");
	}

	@Test
	void joinsSeveralCalls() {
		get("/profiles/7").expectBody()
			.json("{user: {path: '/users/7'}, orders: '/users/7/orders', audit: '/audit/GET'}");
	}

	@Test
	void proxiesToTheBackend() {
		get("/api/users/7").expectStatus().isOk().expectBody().jsonPath("path").isEqualTo("/users/7");
	}

	@Test
	void asksForAKeyAndARole() {
		get("/admin/report").expectStatus().isUnauthorized();
		get("/admin/report", "x-api-key", "demo-reader-key").expectStatus().isForbidden();
		get("/admin/report", "x-api-key", "demo-admin-key").expectBody().jsonPath("headers.x-user").isEqualTo("admin");
	}

	@Test
	void javaRouteUsesAYamlDefinition() {
		get("/orders/1").expectStatus().isUnauthorized();
		get("/orders/1", "x-api-key", "demo-reader-key").expectStatus().isOk();
	}

	@Test
	void triesItsOwnAuthenticatorInsideAnyOf() {
		get("/readings/1").expectStatus().isUnauthorized();
		get("/readings/1", "x-device", "meter-7:wrong").expectStatus().isUnauthorized();
		get("/readings/1", "x-api-key", "demo-reader-key").expectStatus().isOk();
		get("/readings/1", "x-device", "meter-7:demo-device-secret").expectBody()
			.jsonPath("headers.x-device-id")
			.isEqualTo("meter-7")
			.jsonPath("headers.x-device")
			.doesNotExist();
	}

	@Test
	void limitsTheRate() {
		for (int status : List.of(200, 200, 200, 429)) {
			get("/limited").expectStatus().isEqualTo(status);
		}
	}

	@Test
	void runsThePolicyBean() {
		get("/ping").expectHeader().valueEquals("x-api-version", "1").expectBody(String.class).isEqualTo("pong");
		get("/ping", "x-api-version", "0").expectBody().jsonPath("error").isEqualTo("invalid_version");
	}

	@Test
	void hasActuator() {
		get("/actuator/health").expectBody().jsonPath("status").isEqualTo("UP");
	}

	@Test
	void servesPrometheus() {
		get("/actuator/prometheus").expectBody(String.class).value((text) -> assertThat(text).contains("jvm_memory"));
	}

	@Test
	void leavesRedisOutUnlessItIsTheStore(@Autowired ApplicationContext context) {
		assertThat(context.getBeanNamesForType(RedisConnectionFactory.class)).isEmpty();
	}

	@Test
	@DirtiesContext // Closing any application ends the event loops that all share.
	void isAPlainGatewayWithAnotherConfiguration() {
		try (ConfigurableApplicationContext plain = SpringApplication.run(SampleApplication.class,
				"--spring.config.name=another", "--spring.main.web-application-type=none")) {
			assertThat(plain.getBean(Gateway.class).routes()).isEmpty();
			assertThat(plain.getBeanNamesForType(DemoBackend.class)).isEmpty();
		}
	}

	private WebTestClient.ResponseSpec get(String path) {
		return get(path, "accept", "*/*");
	}

	private WebTestClient.ResponseSpec get(String path, String header, String value) {
		return this.client.get().uri(path).header(header, value).exchange();
	}

}
