package dev.stoma.internal.management;

import java.time.Duration;
import java.util.List;
import java.util.Map;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.Route;
import dev.stoma.RouteInfo;
import dev.stoma.internal.support.Digests;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Reply;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

import static dev.stoma.internal.management.AdminClient.column;
import static dev.stoma.internal.management.AdminClient.json;
import static org.assertj.core.api.Assertions.assertThat;

class AdminWriteTests extends AdminFixture {

	@BeforeEach
	void startGateway() {
		start("stoma.consumers.listed: {plan: free, keys: [listed-key]}");
	}

	@Test
	void aRouteIsServedOnceStoredAndGoneOnceDeleted() {
		assertThat(this.admin.putYaml("routes/new", route("/new/**")).status()).isEqualTo(201);
		this.admin.get("/new/x").passed();
		assertThat(this.admin.putYaml("routes/new", route("/newer/**")).status()).isEqualTo(200);
		assertThat(this.admin.get("/new/x").status()).isEqualTo(404);
		this.admin.get("/newer/x").passed();
		assertThat(this.admin.delete("routes/new").status()).isEqualTo(204);
		assertThat(this.admin.get("/newer/x").status()).isEqualTo(404);
		this.admin.delete("routes/new").refused(404, "not_found");
	}

	@Test
	void aRouteComesBackAsItWasSent() {
		String yaml = "# Ours\npath: /new/**  # all of it\nupstream: " + this.upstream.url()
				+ "\nmetadata: {n: 1.50, word: 'no', text: '\\${kept}'}\n";
		this.admin.store("routes/new", yaml);
		assertThat(this.admin.api("GET", "routes/new", null, "Accept: application/yaml").text()).isEqualTo(yaml);
		Reply asJson = this.admin.api("GET", "routes/new", null).says("{\"n\":1.50,\"word\":\"no\"");
		assertThat(this.admin.api("PUT", "routes/new", asJson.text()).status()).isEqualTo(200);
		assertThat(this.admin.api("GET", "routes/new", null).text()).isEqualTo(asJson.text());
	}

	@Test
	void oddJsonTextSurvives() {
		String metadata = "{\"a b\":\"x: y\\n#\\u0001\\t\",\"<<\":\"010\",\"big\":123456789012345678901234567890,\"t\":\"true\",\"e\":\"\",\"u\":\"\u00e9\ud83d\ude00\"}";
		assertThat(
				this.admin
					.api("PUT", "routes/new",
							"{\"path\":\"/n\",\"upstream\":\"" + this.upstream.url() + "\",\"metadata\":" + metadata
									+ "}")
					.status())
			.isEqualTo(201);
		assertThat(this.admin.read("routes/new").get("metadata")).isEqualTo(json(new Reply(200, null, metadata)));
	}

	@Test
	void entityTagsKeepOneWriterFromUndoingAnother() {
		String first = this.admin.put("plans/gold", "{'rate':{'max':5}}", "If-None-Match: *").headers().getETag();
		assertThat(this.admin.api("GET", "plans/gold", null).headers().getETag()).isEqualTo(first);
		this.admin.put("plans/gold", "{}", "If-None-Match: *").refused(412, "precondition_failed");
		String second = this.admin.put("plans/gold", "{'rate':{'max':6}}", "If-Match: W/" + first)
			.passed()
			.headers()
			.getETag();
		this.admin.put("plans/gold", "{}", "If-Match: " + first).refused(412, "precondition_failed");
		this.admin.delete("plans/gold", "If-Match: " + first).refused(412, "precondition_failed");
		this.admin.put("plans/other", "{}", "If-Match: *").refused(412, "precondition_failed");
		assertThat(this.admin.delete("plans/gold", "If-Match: \"77\", " + second).status()).isEqualTo(204);
	}

	@Test
	void aDryRunOnlyChecks() {
		this.admin.putYaml("routes/new?dry-run=true", "{path: /new, policies: [mock]}").passed().says("A mock answers");
		this.admin.putYaml("routes/new?dry-run=true", "{path: new}").refused(422, "invalid_configuration");
		this.admin.put("consumers/acme?dry-run=true", "{}").passed();
		assertThat(this.admin.get("/new").status()).isEqualTo(404);
		assertThat(this.admin.revision()).isZero();
	}

	@Test
	void theSameTextMakesNoRevision() {
		this.admin.store("routes/new", route("/new"));
		this.admin.store("routes/new", route("/new"));
		assertThat(this.admin.revision()).isEqualTo(1);
	}

	@Test
	void everyFaultIsListedWithItsLine() {
		JsonNode faults = json(this.admin.putYaml("routes/new", """
				path: /new/**
				methods: [GET, "no way"]
				policies:
				  - type: rate-limit
				    max: 0
				    windw: 1s
				upstream: http://elsewhere.test
				""").refused(422, "invalid_configuration")).get("details");
		assertThat(faults.valueStream().map((fault) -> fault.get("line") + " " + fault.get("option").asText()))
			.containsExactlyInAnyOrder("2 methods", "5 max", "6 windw", "7 upstream.url");
		assertThat(json(this.admin.put("routes/new", "{'path':'/a','polices':[]}")).at("/details/0/line").isNull())
			.isTrue();
		assertThat(json(this.admin.putYaml("consumers/acme", "roles: [a]\nplan: fre\n").says("Did you mean 'free'"))
			.at("/details/0/line")
			.asInt()).isEqualTo(2);
	}

	@Test
	void aWriteIsCheckedWithTheWholeConfiguration() {
		this.admin.store("routes/one", route("/same"));
		this.admin.putYaml("routes/two", route("/same"))
			.refused(422, "invalid_configuration")
			.says("It ties with route");
		this.admin.putYaml("plans/gold", "{routes: [nowhere]}").refused(422, "invalid_configuration");
		this.admin.store("plans/gold", "{routes: [one, paid]}");
		this.admin.store("consumers/acme", "{plan: gold, subjects: [{issuer: a, subject: b}]}");
		this.admin.delete("plans/gold").refused(422, "invalid_configuration").says("acme");
		this.admin.putYaml("consumers/other", "{keys: [listed-key]}")
			.refused(422, "invalid_configuration")
			.says("'listed' has the same key");
		this.admin.putYaml("consumers/other", "{subjects: [{issuer: a, subject: b}]}")
			.says("'acme' has the same subject");
	}

	@Test
	void aDoubtIsAFaultOnEditionOneToo() {
		start("stoma.edition: 1").putYaml("routes/new", route("/new", "hosts: ['a.test:81']"))
			.refused(422, "invalid_configuration");
	}

	@Test
	void whatIsDeclaredIsReadOnly() {
		start(builder("stoma.consumers.listed.plan: free",
				"stoma.routes.shop: {path: /shop, routes: {cart: {path: /cart}}}")
			.bean("coded", Route.path("/coded")));
		for (String path : List.of("routes/paid", "routes/coded", "routes/shop", "routes/shop.cart", "plans/free",
				"consumers/listed")) {
			this.admin.put(path, "{}").refused(409, "read_only");
			this.admin.delete(path).refused(409, "read_only");
		}
		this.admin.api("POST", "consumers/listed/keys", null).refused(409, "read_only");
	}

	@Test
	void aKeyWorksUntilItIsRevoked() {
		this.admin.store("consumers/acme", "{plan: free}");
		JsonNode issued = json(this.admin.api("POST", "consumers/acme/keys", "{}"));
		String key = "x-api-key: " + issued.get("key").asText();
		this.admin.get("/paid/x", key).passed();
		this.admin.store("consumers/acme", "{plan: free, roles: [partner]}");
		this.admin.get("/paid/x", key).passed();
		assertThat(this.admin.delete("consumers/acme/keys/" + issued.get("id").asText()).status()).isEqualTo(204);
		this.admin.get("/paid/x", key).unauthorized();
		this.admin.delete("consumers/acme/keys/" + issued.get("id").asText()).refused(404, "not_found");
		this.admin.api("POST", "consumers/nobody/keys", null).refused(404, "not_found");
	}

	@Test
	void aKeyCanExpire() {
		this.admin.store("consumers/acme", "{plan: free}");
		Reply issued = this.admin.api("POST", "consumers/acme/keys",
				"{\"expires\":\"" + this.clock.instant().plusSeconds(60) + "\"}");
		String key = "x-api-key: " + json(issued).get("key").asText();
		this.admin.get("/paid/x", key).passed();
		assertThat(column(this.admin.read("consumers?q=acme").get("items"), "expiredKeyCount")).containsExactly("0");
		this.clock.advance(Duration.ofSeconds(60));
		this.admin.get("/paid/x", key).unauthorized();
		assertThat(column(this.admin.read("consumers?q=acme").get("items"), "expiredKeyCount")).containsExactly("1");
		this.admin.api("POST", "consumers/acme/keys", "{\"expires\":\"2001-01-01\"}")
			.refused(422, "invalid_configuration")
			.says("has passed");
		this.admin.api("POST", "consumers/acme/keys", "{\"expire\":\"2999-01-01\"}")
			.refused(422, "invalid_configuration")
			.says("expire");
	}

	@Test
	void aConsumerThatIsReadCanBeWrittenBackWithItsKeys() {
		String key = this.admin.keyFor("acme", "{plan: free, keys: [own-key]}");
		String document = this.admin.api("GET", "consumers/acme", null).text();
		this.admin.api("PUT", "consumers/acme", document).passed();
		this.admin.get("/paid/x", key).passed();
		this.admin.get("/paid/x", "x-api-key: own-key").passed();
		this.admin.store("consumers/acme", "{plan: free, keys: []}");
		this.admin.get("/paid/x", key).unauthorized();
		this.admin.api("PUT", "consumers/acme", document)
			.refused(422, "invalid_configuration")
			.says("no key with this id");
	}

	@Test
	void neitherAKeyNorItsDigestIsShownAgain() {
		String key = this.admin.keyFor("acme", "{plan: free, keys: [own-key]}").substring("x-api-key: ".length());
		for (String path : List.of("consumers", "consumers/acme", "consumers/listed", "revisions", "revisions/1",
				"revisions/2", "routes/admin", "routes/admin/chain")) {
			assertThat(this.admin.api("GET", path, null).passed().text()).doesNotContain(key, "own-key", "listed-key",
					"ops-key", Digests.sha256Hex(key), Digests.sha256Hex("own-key"), Digests.sha256Hex("listed-key"));
		}
		assertThat(this.admin.api("GET", "export", null).text()).doesNotContain(key, "own-key");
	}

	@Test
	void changingAConsumerOrAPlanRecompilesNoRoute() {
		List<RouteInfo> before = this.admin.gateway.gateway().routes();
		this.admin.store("plans/gold", "{}");
		this.admin.keyFor("acme", "{plan: gold}");
		this.admin.delete("consumers/acme");
		assertThat(this.admin.gateway.gateway().routes()).containsExactlyElementsOf(before);
	}

	@Test
	void otherRoutesKeepTheirStateThroughAWrite() {
		this.admin.store("routes/limited", route("/limited", "policies: [{type: rate-limit, max: 1}]"));
		this.admin.get("/limited").passed();
		this.admin.store("routes/other", route("/other"));
		this.admin.get("/limited").refused(429, "rate_limited");
	}

	@Test
	void historySaysWhoChangedWhat() {
		this.admin.store("routes/new", route("/one"));
		this.admin.store("routes/new", route("/two"));
		this.admin.keyFor("acme", "{}");
		this.admin.delete("routes/new");
		JsonNode page = this.admin.read("revisions?limit=3");
		assertThat(column(page.get("items"), "action")).containsExactly("delete", "issue-key", "create");
		assertThat(column(page.get("items"), "actor")).containsOnly("ops");
		assertThat(column(this.admin.read("revisions?before=" + page.get("next")).get("items"), "revision"))
			.containsExactly("2", "1");
		assertThat(column(this.admin.read("revisions?kind=route&name=new").get("items"), "action"))
			.containsExactly("delete", "update", "create");
		JsonNode second = this.admin.read("revisions/2");
		assertThat(List.of(second.get("before").asText(), second.get("after").asText())).containsExactly(route("/one"),
				route("/two"));
		this.admin.api("GET", "revisions/9", null).refused(404, "not_found");
	}

	@Test
	void aRevisionCanBeRestoredOrUndone() {
		this.admin.store("routes/new", route("/one"));
		this.admin.store("routes/new", route("/two"));
		this.admin.delete("routes/new");
		this.admin.api("POST", "revisions/1/restore", null).passed();
		this.admin.get("/one").passed();
		this.admin.api("POST", "revisions/3/restore?undo=true", null).passed();
		this.admin.get("/two").passed();
		this.admin.store("routes/rival", route("/one"));
		this.admin.api("POST", "revisions/1/restore", null).refused(422, "invalid_configuration");
		this.admin.api("POST", "revisions/1/restore?undo=true", null).passed();
		assertThat(this.admin.get("/two").status()).isEqualTo(404);
	}

	@Test
	void aRestoreNeverRevivesAKey() {
		String revoked = this.admin.keyFor("acme", "{plan: free}");
		this.admin.delete("consumers/acme/keys/" + this.admin.read("consumers/acme").at("/keys/0/id").asText());
		String live = this.admin.keyFor("acme", "{plan: free, enabled: false}");
		for (String restore : List.of("2/restore", "3/restore?undo=true")) {
			this.admin.api("POST", "revisions/" + restore, null).passed();
			this.admin.get("/paid/x", revoked).unauthorized();
			this.admin.get("/paid/x", live).passed();
		}
		this.admin.delete("consumers/acme");
		this.admin.api("POST", "revisions/5/restore", null).passed();
		assertThat(this.admin.read("consumers/acme").has("keys")).isFalse();
	}

	@Test
	void aGatewayStartsFromTheExport() {
		this.admin.store("routes/new", route("/new/**",
				"policies: [{type: api-key-auth, consumers: true}, plan, {type: response-transform, set-headers: {x-note: '\\${kept} #{claim(''tier'')}'}}]"));
		this.admin.store("plans/gold", "{quota: {max: 1_000, per: day, zone: Europe/Paris}, routes: [new]}");
		String key = this.admin.keyFor("a.b@example.com", "{plan: gold, metadata: {tier: 'no'}}");
		String export = this.admin.api("GET", "export", null).passed().text();
		Reply reply = start(TestGateway.builder().yaml(export)).get("/new/x", key).passed();
		assertThat(reply.headers().getFirst("x-note")).isEqualTo("${kept} no");
		assertThat(reply.headers().getFirst("x-quota-limit")).isEqualTo("1000");
	}

	@Test
	void badInputIsNamedAndChangesNothing() {
		String yaml = "Content-Type: application/yaml";
		this.admin.api("PUT", "routes/a", "{\"path\": ").refused(400, "invalid_json");
		this.admin.api("PUT", "routes/a", "{\"path\": \"/a\", \"path\": \"/b\"}")
			.refused(400, "invalid_json")
			.says("twice");
		this.admin.api("PUT", "routes/a", "[".repeat(300)).refused(400, "invalid_json").says("deeper");
		this.admin.api("PUT", "routes/a", "{\"metadata\":" + "[".repeat(100) + "]".repeat(100) + "}")
			.refused(400, "invalid_body")
			.says("deeper");
		this.admin.api("PUT", "routes/a", null).refused(400, "invalid_json");
		this.admin.api("PUT", "routes/a", "null").refused(400, "invalid_body").says("Give a map");
		this.admin.api("PUT", "routes/a", "{\"a\":\"" + "x".repeat(300_000) + "\"}").refused(413, "body_too_large");
		this.admin.api("PUT", "routes/a", "{}", "Content-Type: text/plain").refused(415, "unsupported_media_type");
		Map.of("path: /a\n  b: [", "not valid YAML", "path: /a\npath: /b", "twice", "a: &a [x, x]\nb: [*a, *a]",
				"Anchors", "path: !!java.io.File /a", "tags", "path: /a\n---\npath: /b", "one YAML document",
				"? [a]\n: b", "plain text", "- a", "Give a map", "a: " + "[".repeat(5000), "deeper",
				"? metadata" + ".a".repeat(5000) + "\n: 1", "deeper", "path: \u0000", "control character")
			.forEach((body,
					cause) -> this.admin.api("PUT", "routes/a", body, yaml).refused(400, "invalid_body").says(cause));
		this.admin.putYaml("routes/a", route("/a", "when: '" + "(".repeat(4500) + "true" + ")".repeat(4500) + "'"))
			.refused(422, "invalid_configuration");
		this.admin.putYaml("routes/a", "{path: [/a, /b, /c], routes: {b: ".repeat(8) + route("/d") + "}}".repeat(8))
			.refused(422, "invalid_configuration")
			.says("combinations");
		this.admin.putYaml("routes/a", "{path: /a, routes: {'b c': " + route("/d") + "}}")
			.refused(422, "invalid_configuration")
			.says("A route's id");
		this.admin.put("plans/a", "{'quota':{'max':1,'per':'week'}}")
			.refused(422, "invalid_configuration")
			.says("hour, day, month");
		this.admin.put("consumers/a", "{'plna':'free'}")
			.refused(422, "invalid_configuration")
			.says("Did you mean 'plan'");
		for (String id : List.of("a.b", "-a", "a%20b", "%C3%A9", "a%00", "a%2Fb", "x".repeat(129))) {
			this.admin.putYaml("routes/" + id, route("/a")).refused(400, "invalid_name");
		}
		this.admin.put("consumers/a%0Ab", "{}").refused(400, "invalid_name");
		this.admin.putYaml("routes/a?dryrun=true", route("/a"))
			.refused(400, "invalid_parameter")
			.says("Did you mean 'dry-run'");
		this.admin.putYaml("routes/a?dry-run=yes", route("/a")).refused(400, "invalid_parameter");
		for (String path : List.of("routes?limit=0", "routes?offset=-1", "routes?source=db", "revisions?kind=x",
				"revisions?name=%00", "revisions/x", "explain")) {
			this.admin.api("GET", path, null).refused(400, "invalid_parameter");
		}
		this.admin.api("POST", "routes/a", "{}").refused(405, "method_not_allowed");
		this.admin.api("GET", "nothing", null).refused(404, "not_found");
		assertThat(this.admin.revision()).isZero();
	}

	@Test
	void aSlipInAConsumerChangesNoKey() {
		String key = start().keyFor("ann", "{plan: free}");
		String id = this.admin.read("consumers/ann").at("/keys/0/id").asText();
		this.admin.putYaml("consumers/ann", "{plan: free, keys: ['" + id + "']}")
			.refused(422, "invalid_configuration")
			.says("the id of a key");
		this.admin.putYaml("consumers/ann", "{plan: free, keys: ''}")
			.refused(422, "invalid_configuration")
			.says("write []");
		this.admin.putYaml("consumers/ann", "{keys: [{key: k, expires: '+999999999-01-01'}]}")
			.refused(422, "invalid_configuration");
		this.admin.call("PUT", "/_stoma/api/consumers/ann;x=1", "{}", AdminClient.OPERATOR)
			.refused(400, "invalid_parameter");
		this.admin.get("/paid/x", key).passed();
	}

}
