package dev.stoma.sample.cookbook;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.Priority;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestUpstream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.test.web.reactive.server.WebTestClient.ResponseSpec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class RecipesTests {

	private static final Path ROOT = Path.of(Files.exists(Path.of("docs")) ? "." : "..");

	private final Recipes recipes = new Recipes();

	private final TestUpstream shop = new TestUpstream();

	@AutoClose
	private TestGateway gateway;

	private ResponseSpec get(String header, String value) {
		return this.gateway.client().get().uri("/x").header(header, value).exchange();
	}

	private ResponseSpec get() {
		return this.gateway.client().get().uri("/x").exchange();
	}

	private String forwarded(String header) {
		return this.gateway.upstream().last().header(header);
	}

	private static List<String> blocks(String language) throws IOException {
		try (Stream<Path> docs = Files.walk(ROOT.resolve("docs"))) {
			Path page = docs.filter((file) -> file.endsWith("cookbook.md")).findFirst().orElseThrow();
			return Pattern.compile("(?s)```" + language + "\n(.*?)```")
				.matcher(Files.readString(page).replace("\r", ""))
				.results()
				.map((block) -> block.group(1))
				.toList();
		}
	}

	private TestGateway.Builder routesOfThePage() throws IOException {
		return TestGateway.builder()
			.yaml(blocks("yaml").get(0))
			.property("WEBHOOK_SECRET", "Jefe")
			.upstream("shop", this.shop)
			.bean("versionGate", this.recipes.versionGate())
			.bean("webhookHmac", this.recipes.webhookHmac())
			.bean("featureFlag", this.recipes.featureFlag());
	}

	@Test
	void thePageShowsTheSource() throws IOException {
		String source = Files
			.readString(ROOT.resolve("sample-app/src/main/java/dev/stoma/sample/cookbook/Recipes.java"))
			.replace("\r", "")
			.replace("\n\t", "\n");
		assertThat(source).contains(blocks("java"));
		assertThat(String.join("", blocks("java")).split("@Bean")).hasSameSizeAs(source.split("@Bean"));
	}

	@Test
	void theRecipesNeedTheirProfile() {
		ApplicationContextRunner runner = new ApplicationContextRunner().withUserConfiguration(Recipes.class);
		runner.run((context) -> assertThat(context).doesNotHaveBean(Policy.class));
		runner.withPropertyValues("spring.profiles.active=cookbook")
			.run((context) -> assertThat(context).hasBean("maintenance"));
	}

	@Test
	void versionGate() {
		this.gateway = TestGateway.of(this.recipes.versionGate());
		get("x-api-version", "1").expectStatus().isBadRequest();
		get().expectStatus().isOk();
		assertThat(forwarded("x-api-version")).isEqualTo("3");
	}

	@Test
	void maintenance() {
		AtomicBoolean closed = this.recipes.underMaintenance();
		Policy signIn = Policy
			.onRequest((exchange) -> exchange.identity(Identity.of("ann").roles(List.of("operator"))));
		this.gateway = TestGateway.of(this.recipes.maintenance(closed),
				signIn.priority(Priority.AUTHENTICATION).when("header('x-user') == 'ann'"));
		get().expectStatus().isOk();
		closed.set(true);
		get().expectStatus().isEqualTo(503).expectHeader().valueEquals("Retry-After", "300");
		get("x-user", "ann").expectStatus().isOk();
	}

	@Test
	void correlationId() {
		this.gateway = TestGateway.of(this.recipes.correlationId());
		get("x-correlation-id", "order-7").expectHeader().valueEquals("x-correlation-id", "order-7");
		assertThat(forwarded("x-correlation-id")).isEqualTo("order-7");
		get("x-correlation-id", "not plain");
		assertThat(forwarded("x-correlation-id")).isEqualTo(forwarded("x-request-id"));
	}

	@Test
	void envelope() {
		this.gateway = TestGateway.of(this.recipes.envelope());
		this.gateway.upstream()
			.next((exchange) -> Mono.just(GatewayResponse.json(List.of(1))))
			.next((exchange) -> Mono.just(GatewayResponse.json(List.of(2)).status(404)));
		for (String expected : List.of("{\"data\":[1]}", "[2]", "ok")) {
			get().expectBody(String.class).isEqualTo(expected);
		}
	}

	@Test
	void officeOnly() {
		this.gateway = TestGateway.of(this.recipes.officeOnly());
		this.gateway.client("10.1.2.3").get().uri("/x").exchange().expectStatus().isOk();
		get("X-Forwarded-For", "10.1.2.3").expectStatus().isForbidden();
	}

	@Test
	void webhookHmac() throws IOException {
		// Test case 2 of RFC 4231.
		String body = "what do ya want for nothing?";
		String signature = "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843";
		this.gateway = routesOfThePage().build();
		for (String sent : List.of("", "zz", signature.replace('5', '6'), signature)) {
			this.gateway.client()
				.post()
				.uri("/hooks/pay")
				.header("x-signature", sent)
				.bodyValue(body)
				.exchange()
				.expectStatus()
				.isEqualTo(sent.equals(signature) ? 200 : 401);
		}
		assertThat(this.shop.last().text()).isEqualTo(body);
		assertThatThrownBy(() -> routesOfThePage().property("WEBHOOK_SECRET", "").build())
			.hasMessageContaining("the sender signs with");
	}

	@Test
	void smallBodies() {
		this.gateway = TestGateway.of(this.recipes.smallBodies());
		for (int kilobytes : new int[] { 16, 17 }) {
			this.gateway.client()
				.post()
				.uri("/x")
				.body(Flux.range(0, kilobytes).map((i) -> new byte[1024]), byte[].class)
				.exchange()
				.expectStatus()
				.isEqualTo((kilobytes == 16) ? 200 : 413);
		}
		assertThat(this.gateway.upstream().last().bytes()).hasSize(16_384);
	}

	@Test
	void tenantCache() {
		this.gateway = TestGateway.of(this.recipes.tenantCache());
		this.gateway.upstream()
			.always((exchange) -> Mono.just(GatewayResponse.text(exchange.request().header("x-tenant"))));
		for (String tenant : List.of("a", "b", "a", "b")) {
			get("x-tenant", tenant).expectBody(String.class).isEqualTo(tenant);
			this.gateway.awaitBackground();
		}
		assertThat(this.gateway.upstream().requests()).hasSize(2);
	}

	@Test
	void featureFlag() throws IOException {
		this.gateway = routesOfThePage().build();
		List<String> flags = IntStream.range(0, 200).mapToObj((i) -> {
			this.gateway.client()
				.get()
				.uri("/shop/cart")
				.header("Cookie", "visitor=" + (i % 100))
				.header("x-feature-checkout", "on")
				.exchange();
			return this.shop.last().header("x-feature-checkout");
		}).toList();
		assertThat(flags.subList(0, 100)).isEqualTo(flags.subList(100, 200))
			.filteredOn("on"::equals)
			.hasSizeBetween(15, 35);
	}

	@Test
	void latencyBudget() {
		this.gateway = TestGateway.of(this.recipes.latencyBudget());
		get("x-budget-ms", "60000").expectStatus().isOk();
		assertThat(forwarded("x-budget-ms")).isEqualTo("2000");
		this.gateway.upstream().always((exchange) -> Mono.never());
		get("x-budget-ms", "10").expectStatus().isEqualTo(504);
	}

}
