package dev.stoma.internal.management;

import java.util.List;
import java.util.stream.Stream;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.internal.management.database.DocumentKind;
import dev.stoma.internal.management.database.StoredDocument;
import dev.stoma.internal.management.state.ManagedGateway;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;

import static dev.stoma.internal.management.AdminClient.column;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** What becomes of stored routes when the files change under them. */
class StoredRouteReloadTests extends AdminFixture {

	@Test
	void aRouteThatAChangedFileMakesFaultyAnswers503() {
		String fine = AdminClient.BASE
				+ "    rest: {path: /**}\n  definitions: {partner: {type: ip-filter, allow: [127.0.0.1]}}\n";
		start(TestGateway.builder().property("UPSTREAM", this.upstream.url()).yaml(fine));
		this.admin.store("routes/guarded", route("/guarded/**", "policies: [partner]"));
		this.admin.store("routes/plain", route("/plain"));
		this.admin.store("routes/hidden", route("/hidden"));
		this.admin.store("routes/inside", route("/vault/x"));
		this.admin.gateway.reload(AdminClient.BASE
				+ "    rest: {path: /**}\n    hidden: {path: /elsewhere}\n    vault: {path: /vault/**, policies: [{type: api-key-auth, consumers: true}]}\n");
		this.admin.get("/guarded/x").refused(503, "route_unavailable");
		this.admin.get("/vault/x").unauthorized();
		this.admin.get("/plain").passed();
		assertThat(column(this.admin.read("routes?q=faulty").get("items"), "id")).containsExactly("guarded",
				"hidden~stored", "inside");
		assertThat(this.admin.read("routes/guarded/chain").at("/faults/0/message").asText()).contains("partner");
		assertThat(column(this.admin.read("warnings").get("items"), "route")).containsExactly("guarded", "hidden",
				"inside");
		this.admin.store("routes/more", route("/more"));
		this.admin.putYaml("routes/guarded", route("/guarded/**", "policies: [partner]"))
			.refused(422, "invalid_configuration");
		this.admin.get("/guarded/x").refused(503, "route_unavailable");
		assertThat(this.admin.delete("routes/hidden").status()).isEqualTo(204);
		this.admin.gateway.reload(fine);
		this.admin.get("/guarded/x").passed();
		assertThat(this.admin.read("warnings").get("items")).isEmpty();
	}

	@Test
	void aRouteThatAChangedFileClashesWithKeepsItsOtherRequestsClosed() {
		String open = AdminClient.BASE + "    wide: {path: /w/**}\n";
		String guard = "policies: [{type: api-key-auth, consumers: true}], upstream: '" + this.upstream.url() + "'";
		start(TestGateway.builder().property("UPSTREAM", this.upstream.url()).yaml(open));
		this.admin.store("routes/paths", "{path: [/w/secret/**, /tied/**, /vault/x], " + guard + "}");
		this.admin.store("routes/scope", "{path: /w/scope, routes: {a: {path: /a}, b: {path: /b}}, " + guard + "}");
		this.admin.store("routes/named", "{path: /w/named/**, " + guard + "}");
		this.admin.store("routes/verbs", "{path: /w/verbs, methods: [GET, POST], " + guard + "}");
		this.admin.gateway.reload(open + """
				    tied: {path: [/tied/**, /w/scope/a]}
				    vault: {path: /vault/**, policies: [{type: api-key-auth, consumers: true}]}
				    named: {path: /unrelated}
				    posts: {path: /w/verbs, methods: [POST]}
				""");
		Stream.of("/vault/x", "/w/secret/1", "/w/scope/b", "/w/named/1", "/w/verbs")
			.forEach((path) -> this.admin.get(path).refused(503, "route_unavailable"));
		Stream.of("/tied/1", "/w/scope/a", "/unrelated", "/w/other").forEach((path) -> this.admin.get(path).passed());
		this.admin.call("POST", "/w/verbs", "x").passed();
		this.admin.get("/vault/y").unauthorized();
		assertThat(this.admin.read("routes/named~stored/chain").get("document").asText()).isEqualTo("named");
		assertThat(this.admin.delete("routes/named").status()).isEqualTo(204);
		this.admin.get("/w/named/1").passed();
	}

	@Test
	void aRouteThatOverlapsAGuardedOneInPartRefusesTheRestOfItsRequests() {
		String open = AdminClient.BASE + "    wide: {path: /w/**}\n";
		start(TestGateway.builder().property("UPSTREAM", this.upstream.url()).yaml(open));
		this.admin.store("routes/first", route("/w/in/**", "order: -1"));
		this.admin.gateway.reload(
				open + """
						    vault: {path: /w/in/vault/**, policies: [{type: ip-filter, deny: [127.0.0.1]}]}
						    lobby: {path: /w/in/vault/lobby}
						    beta: {path: /w/in/beta, when: "query('beta') == 'yes'", policies: [{type: ip-filter, deny: [127.0.0.1]}]}
						""");
		Stream.of("/w/in/vault/1", "/w/in/beta?beta=yes")
			.forEach((path) -> assertThat(this.admin.get(path).status()).isEqualTo(403));
		Stream.of("/w/in/other", "/w/in/vault/lobby", "/w/in/beta?beta=no")
			.forEach((path) -> this.admin.get(path).refused(503, "route_unavailable"));
		this.admin.get("/w/out").passed();
	}

	@Test
	void aLimitOnAWiderDeclaredRouteDoesNotOpenAStoredOne() {
		start("stoma.routes.wide: {path: /w/**}");
		this.admin.store("routes/secret", route("/w/secret/**", "policies: [{type: api-key-auth, consumers: true}]"));
		this.admin.gateway
			.reload(AdminClient.BASE + "    wide: {path: /w/**, policies: [{type: rate-limit, max: 100}]}\n");
		this.admin.get("/w/secret/1").refused(503, "route_unavailable");
		this.admin.get("/w/SECRET/1").refused(400, "invalid_path");
		this.admin.get("/w/other").passed();
		assertThat(this.admin.read("explain?path=/w/secret/1").get("status").asInt()).isEqualTo(503);
	}

	@Test
	void aFaultyRouteLeavesTheAdminApiWithinReach() {
		start();
		this.admin.store("routes/first",
				route("/moved/**", "order: -1", "policies: [{type: api-key-auth, consumers: true}]"));
		this.admin.gateway.reload(AdminClient.BASE
				+ "    moved: {path: /moved/admin/**, policies: [{type: api-key-auth, keys: [{name: ops, key: other}]}, admin-api]}\n");
		assertThat(this.admin.get("/moved/admin/api/session", "x-api-key: other").status()).isEqualTo(200);
		this.admin.get("/moved/x").refused(503, "route_unavailable");
	}

	@Test
	void aConsumerCanBeShutOutWhateverTheFilesHaveBecome() {
		start("stoma.plans.old: {rate: {max: 1}}");
		this.admin.store("consumers/acme", "{plan: old, keys: [{id: first, key: one}]}");
		this.admin.gateway.reload(AdminClient.BASE);
		this.admin.putYaml("consumers/acme", "{plan: old, enabled: false}").passed();
		this.admin.putYaml("consumers/other", "{plan: old}").refused(422, "invalid_configuration");
		this.admin.gateway.reload(AdminClient.BASE + "stoma.consumers.acme: {}\n");
		assertThat(this.admin.delete("consumers/acme/keys/first").status()).isEqualTo(204);
		this.admin.gateway.reload(AdminClient.BASE);
		assertThat(this.admin.read("consumers/acme").has("keys")).isFalse();
	}

	@Test
	void aRouteThatTiesWithAConditionalOneRefusesWhatThatTurnsDown() {
		String open = AdminClient.BASE + "    wide: {path: /w/**}\n";
		start(TestGateway.builder().property("UPSTREAM", this.upstream.url()).yaml(open));
		this.admin.store("routes/a",
				route("/w/x", "when: \"query('v') == 'a'\"", "policies: [{type: api-key-auth, consumers: true}]"));
		this.admin.gateway.reload(open + "    b: {path: /w/x, when: \"query('v') == 'b'\"}\n");
		this.admin.get("/w/x?v=a").refused(503, "route_unavailable");
		this.admin.get("/w/x?v=b").passed();
		this.admin.get("/w/x?v=c").passed();
	}

	@Test
	void aFaultyRoutesPathsStayClosedInOtherSpellings() {
		String open = AdminClient.BASE + "    wide: {path: /w/**}\n";
		start(TestGateway.builder()
			.property("UPSTREAM", this.upstream.url())
			.yaml(open + "  definitions: {partner: {type: ip-filter, deny: [127.0.0.1]}}\n"));
		this.admin.store("routes/secret", route("/w/secret/**", "policies: [partner]"));
		this.admin.store("routes/erase", route("/w/item", "methods: [DELETE]", "policies: [partner]"));
		this.admin.gateway.reload(open);
		this.admin.get("/w/secret/1").refused(503, "route_unavailable");
		this.admin.get("/w/SECRET/1").refused(400, "invalid_path");
		this.admin.call("POST", "/w/item?_method=DELETE", "x").refused(400, "invalid_method_override");
		this.admin.get("/w/OTHER").passed();
		this.admin.get("/w/item").passed();
	}

	@Test
	void aRefusedReloadIsListedUntilTheFilesAreMended() {
		start();
		assertThatThrownBy(() -> this.admin.gateway.reload(AdminClient.BASE + "    typo: {path: /typo, upstrem: x}\n"))
			.hasMessageContaining("upstrem");
		this.admin.store("routes/new", route("/new"));
		JsonNode warnings = this.admin.read("warnings").get("items");
		assertThat(column(warnings, "route")).containsExactly("typo");
		assertThat(column(warnings, "message").get(0)).startsWith("The files were not reloaded");
		this.admin.gateway.reload(AdminClient.BASE);
		assertThat(this.admin.read("warnings").get("items")).isEmpty();
	}

	@Test
	void aFaultyRoutesPathsCannotBeTakenByAWrite() {
		String fine = AdminClient.BASE + "  definitions: {partner: {type: api-key-auth, consumers: true}}\n";
		start(TestGateway.builder().property("UPSTREAM", this.upstream.url()).yaml(fine));
		this.admin.store("routes/guarded", route("/n/in/**", "policies: [partner]"));
		this.admin.store("routes/public", route("/n/in/public"));
		this.admin.gateway.reload(AdminClient.BASE);

		this.admin.putYaml("routes/a", route("/n/in/**")).says("It ties with the faulty route 'guarded'");
		this.admin.putYaml("routes/a", route("/n/**", "order: -1"))
			.says("take requests from the faulty route 'guarded'");
		this.admin.putYaml("routes/a", route("/n/**", "hosts: [localhost]")).refused(422, "invalid_configuration");
		this.admin.store("routes/a", route("/n/**"));
		this.admin.store("routes/public", route("/n/in/public/**"));
		this.admin.get("/n/in/x").refused(503, "route_unavailable");
		this.admin.get("/n/in/public/x").passed();

		this.admin.gateway.reload(fine);
		this.admin.get("/n/in/x").unauthorized();
	}

	@Test
	void storedRoutesThatComeToTieBothAnswer503UntilOneIsDeleted() {
		String fine = AdminClient.BASE + "  definitions: {partner: {type: api-key-auth, consumers: true}}\n";
		start(TestGateway.builder().property("UPSTREAM", this.upstream.url()).yaml(fine));
		for (String id : List.of("a", "z")) {
			this.admin.store("routes/guarded", route("/n/**", "policies: [partner]"));
			this.admin.store("routes/" + id, route("/elsewhere"));
			this.admin.gateway.bean(ManagedGateway.class)
				.state()
				.routes()
				.put(id, new StoredDocument(DocumentKind.ROUTE, id, route("/n/**"), this.admin.revision()));
			this.admin.gateway.reload(fine);
			this.admin.get("/n/x").refused(503, "route_unavailable");

			assertThat(this.admin.delete("routes/" + id).status()).isEqualTo(204);
			this.admin.get("/n/x").unauthorized();
			assertThat(this.admin.read("warnings").get("items")).isEmpty();
		}
	}

}
