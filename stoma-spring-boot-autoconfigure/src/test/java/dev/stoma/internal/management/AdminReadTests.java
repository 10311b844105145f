package dev.stoma.internal.management;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.Route;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.management.api.AdminApiRouter;
import dev.stoma.internal.management.api.ApiOperations;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawServer;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;

import static dev.stoma.internal.management.AdminClient.column;
import static dev.stoma.internal.management.AdminClient.json;
import static org.assertj.core.api.Assertions.assertThat;

class AdminReadTests extends AdminFixture {

	@Test
	void routesOfAllSourcesArePagedAndSearchable() {
		start(builder("stoma.routes.idle: {path: /idle, enabled: false}").bean("coded", Route.path("/coded")));
		this.admin.store("routes/shop", "{path: /shop, upstream: '" + this.upstream.url()
				+ "', routes: {cart: {path: /cart}, till: {path: /till}}}");
		this.admin.store("routes/later", route("/later", "enabled: false"));
		assertThat(this.admin.read("routes")
			.get("items")
			.valueStream()
			.map((item) -> Stream.of("id", "source", "status", "document")
				.map((field) -> item.get(field).asText())
				.collect(Collectors.joining(" "))))
			.containsExactly("admin file serving admin", "coded bean serving coded", "idle file disabled idle",
					"later stored disabled later", "paid file serving paid", "shop.cart stored serving shop",
					"shop.till stored serving shop");
		JsonNode page = this.admin.read("routes?source=stored&offset=1&limit=1");
		assertThat(page.get("total").asInt()).isEqualTo(3);
		assertThat(column(page.get("items"), "id")).containsExactly("shop.cart");
		assertThat(column(this.admin.read("routes?q=SHOP+till").get("items"), "id")).containsExactly("shop.till");
		assertThat(this.admin.read("routes?offset=99").get("items")).isEmpty();
		assertThat(this.admin.read("routes/later/chain").get("policies")).isEmpty();
	}

	@Test
	void theOperationsOfADocumentAreListedAndExplained() {
		start("stoma.routes.api: {path: /api, openapi: {document: 'classpath:openapi/invariants.yaml', security: {key: app, unsent: upstream}}}",
				"stoma.definitions.app: {type: api-key-auth, keys: [{name: app, key: the-key-of-the-app}]}");
		this.admin.store("routes/more", route("/more"));
		assertThat(this.admin.read("routes?q=api.")
			.get("items")
			.valueStream()
			.map((item) -> item.get("id").asText() + " " + item.get("source").asText() + " "
					+ item.get("document").asText()))
			.containsExactly("api.404 file api", "api.405 file api", "api.item file api");
		assertThat(this.admin.read("routes/api.item/chain").toString())
			.contains("openapi-security", "key[member]", "PUT /item")
			.doesNotContain("the-key-of-the-app");
		assertThat(this.admin.read("routes/api").toString()).contains("invariants.yaml");
		assertThat(this.admin.read("explain?method=PUT&path=/api/item").get("route").asText()).isEqualTo("api.item");
	}

	@Test
	void aChainShowsEachPolicysOptionsOriginAndTime() {
		start("""
				stoma:
				  policies: [request-log]
				  definitions:
				    login: {type: jwt-auth, secret: %s, when: "header('x-a') != null"}
				  routes:
				    shop:
				      path: /shop
				      policies: [login]
				      routes:
				        cart: {path: /cart, policies: [{type: rate-limit, max: 5}]}
				""".formatted(Signing.SECRET));
		this.admin.get("/shop/cart").passed();
		JsonNode chain = this.admin.read("routes/shop.cart/chain");
		JsonNode policies = chain.get("policies");
		assertThat(column(policies, "source")).containsExactly("global", "scope", "route");
		assertThat(column(policies, "definition")).containsExactly("null", "login", "null");
		assertThat(policies.at("/2/location").asText()).endsWith("line 10");
		assertThat(policies.at("/2/options/max").asInt()).isEqualTo(5);
		assertThat(policies.valueStream().map((policy) -> policy.get("ownMs").isNumber())).containsExactly(true, false,
				true);
		assertThat(chain.get("upstreamMs").isNumber()).isTrue();
		assertThat(chain.toString()).doesNotContain(Signing.SECRET);
		assertThat(this.admin.read("routes/shop").at("/routes/cart/policies/0/max").asInt()).isEqualTo(5);
	}

	@Test
	void consumersAndPlansAreListedWithTheirUse() {
		start("stoma.consumers.listed: {plan: free, metadata: {api-token: hidden, tier: 1}}");
		this.admin.store("plans/gold", "{rate: {max: 5, window: 1s}, routes: [paid]}");
		this.admin.get("/paid/x", this.admin.keyFor("acme", "{plan: free}")).passed();
		this.admin.store("consumers/zeta", "{plan: gold}");
		JsonNode consumers = this.admin.read("consumers").get("items");
		assertThat(column(consumers, "name")).containsExactly("acme", "listed", "zeta");
		assertThat(column(consumers, "source")).containsExactly("stored", "file", "stored");
		assertThat(consumers.at("/0/quota/remaining").asInt()).isEqualTo(2);
		assertThat(column(this.admin.read("consumers?plan=free&q=ac").get("items"), "name")).containsExactly("acme");
		assertThat(column(this.admin.read("plans").get("items"), "consumerCount")).containsExactly("2", "1");
		assertThat(this.admin.read("consumers/acme/usage").at("/quota/used").asInt()).isEqualTo(1);
		assertThat(this.admin.read("consumers/zeta/usage").at("/rate/window").asText()).isEqualTo("1s");
		assertThat(this.admin.read("consumers/listed").toString()).contains("tier").doesNotContain("hidden");
		assertThat(this.admin.read("plans/free").at("/quota/per").asText()).isEqualTo("month");
		assertThat(this.admin.read("status").get("consumerCount").asInt()).isEqualTo(3);
	}

	@Test
	void trafficCoversTheLastQuarterOfAnHour() {
		start("stoma.routes.open: {path: /open}");
		this.admin.gateway.upstream().next(200, 500, 404);
		IntStream.range(0, 3).forEach((i) -> this.admin.get("/open"));
		this.clock.advance(Duration.ofMinutes(10));
		this.admin.store("routes/new", route("/new"));
		this.admin.get("/paid/x");
		JsonNode traffic = this.admin.read("traffic");
		assertThat(traffic.get("total").toString()).contains("\"requests\":4,\"clientErrors\":2,\"serverErrors\":1");
		assertThat(traffic.at("/total/p99Ms").asDouble()).isPositive()
			.isGreaterThanOrEqualTo(traffic.at("/total/p50Ms").asDouble());
		assertThat(traffic.at("/series/requests")).hasSize(180);
		assertThat(List.of(traffic.at("/series/requests/59").asInt(), traffic.at("/series/requests/179").asInt()))
			.containsExactly(3, 1);
		assertThat(column(traffic.get("busiest"), "route")).containsExactly("open", "paid");
		assertThat(column(traffic.get("failing"), "route")).containsExactly("open");
		assertThat(this.admin.read("traffic?route=open").at("/total/requests").asInt()).isEqualTo(3);
		this.clock.advance(Duration.ofMinutes(6));
		assertThat(this.admin.read("traffic").at("/total/requests").asInt()).isEqualTo(1);
		this.admin.api("GET", "traffic?route=none", null).refused(404, "not_found");
	}

	@Test
	void noFiguresAreGatheredWithoutAnAdminApi() {
		try (TestGateway plain = TestGateway.of()) {
			assertThat(((CompiledRoute) plain.gateway().routes().get(0)).traffic()).isNull();
		}
	}

	@Test
	void anAddressThatCannotBeReachedIsListedFirst() {
		String dead = RawServer.deadUrl();
		start("stoma.routes: {dead: {path: /dead, upstream: '%s'}, live: {path: /live, upstream: '%s'}}".formatted(dead,
				this.upstream.url()));
		assertThat(this.admin.get("/dead").status()).isEqualTo(502);
		JsonNode addresses = this.admin.read("upstreams").get("items");
		assertThat(column(addresses, "state")).containsExactly("unreachable", "up");
		assertThat(addresses.at("/0/address").asText() + addresses.at("/0/routes")).isEqualTo(dead + "[\"dead\"]");
	}

	@Test
	void warningsOutlastTheLoadThatFoundThem() {
		start("stoma.routes.stub: {path: /stub, policies: [mock]}", "stoma.plans.later: {routes: [new]}");
		assertThat(this.admin.read("warnings").toString()).contains("A mock answers", "There is no route 'new'");
		this.admin.store("routes/new", route("/new"));
		assertThat(column(this.admin.read("warnings").get("items"), "route")).containsExactly("stub");
	}

	@Test
	void explainsAndPurgesAsActuatorDoes() {
		start("stoma.routes.cached: {path: '/cached/{id}', policies: [cache]}",
				"stoma.routes.all: {path: /cached/**, methods: [POST]}");
		JsonNode explanation = this.admin.read("explain?path=/cached/7&header=x-a:b&header=x-c:d");
		assertThat(explanation.get("route").asText() + explanation.get("params") + explanation.at("/rejected/0/route"))
			.isEqualTo("cached{\"id\":\"7\"}\"all\"");
		assertThat(this.admin.read("explain?path=/none").get("status").asInt()).isEqualTo(404);
		this.admin.get("/cached/7");
		this.admin.gateway.awaitBackground();
		assertThat(json(this.admin.delete("cache?route=cached")).get("purged").asInt()).isEqualTo(1);
		this.admin.delete("cache").refused(400, "invalid_parameter");
		assertThat(this.admin.read("circuits")).isEmpty();
		this.admin.delete("circuits/none").refused(404, "not_found");
		assertThat(this.admin.read("policies").toString()).contains("rate-limit");
	}

	@Test
	void theDescriptionHasEveryOperationAndParameter() {
		start();
		assertThat(this.admin.read("openapi.json")).isEqualTo(ApiDescription.DOCUMENT);
		Set<String> described = new TreeSet<>();
		ApiDescription.DOCUMENT.get("paths")
			.propertyStream()
			.forEach((path) -> path.getValue()
				.propertyStream()
				.filter((method) -> !method.getKey().equals("parameters"))
				.forEach((method) -> described
					.add(method.getKey().toUpperCase(Locale.ROOT) + " " + path.getKey() + " " + method.getValue()
						.path("parameters")
						.valueStream()
						.map((parameter) -> parameter.has("$ref")
								? ApiDescription.DOCUMENT.at(parameter.get("$ref").asText().substring(1)) : parameter)
						.filter((parameter) -> parameter.get("in").asText().equals("query"))
						.map((parameter) -> parameter.get("name").asText())
						.sorted()
						.toList())));
		assertThat(described)
			.containsExactlyInAnyOrderElementsOf(ApiOperations.of(this.admin.gateway.bean(AdminApiRouter.class)));
	}

}
