package dev.stoma.internal.openapi;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;

import dev.stoma.GatewayResponse;
import dev.stoma.OpenApiSpec;
import dev.stoma.Route;
import dev.stoma.RouteInfo;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestTokens;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.RawServer;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

@ExtendWith(OutputCaptureExtension.class)
class OperationRoutesTests extends OpenApiFixture {

	private static final String PETS = """
			servers: [{url: "https://pets.internal/v9"}]
			paths:
			  /pets:
			    get: {operationId: listPets, parameters: [{name: limit, in: query, schema: {type: integer}}]}
			    post: {operationId: pets.add}
			  /pets/mine:
			    get: {operationId: myPets}
			  /pets/{id}:
			    get: {}
			    delete: {operationId: deletePet}
			""";

	@Test
	void eachOperationIsARouteWithItsName() {
		serve(PETS);
		assertThat(this.gateway.gateway().routes()).map(RouteInfo::id)
			.containsExactlyInAnyOrder("pets.listPets", "pets.pets.add", "pets.myPets", "pets.GET /pets/{id}",
					"pets.deletePet", "pets.404", "pets.405");
		send("DELETE", "/api/pets/7").passed();
		assertThat(this.gateway.upstream().last().exchange().route().id()).isEqualTo("pets.deletePet");
		assertThat(this.gateway.upstream().last().exchange().param("id")).isEqualTo("7");
		assertThat(send("HEAD", "/api/pets").status()).isEqualTo(200);
	}

	@Test
	void whatTheDocumentLacksFallsThroughToNoWiderRoute() {
		start(builder(PETS, "", "").yaml("stoma.routes.rest.path: /**"));
		get("/api/owners").refused(404, "not_found");
		get("/api").refused(404, "not_found");
		get("/api/v9/pets").refused(404, "not_found");
		assertThat(send("PUT", "/api/pets").refused(405, "method_not_allowed").headers().getFirst("Allow"))
			.isEqualTo("GET, HEAD, POST");
		assertThat(send("DELETE", "/api/pets/mine").refused(405, "method_not_allowed").headers().getFirst("Allow"))
			.isEqualTo("GET, HEAD");
		assertThat(this.gateway.upstream().requests()).isEmpty();
		get("/other").passed();
	}

	@Test
	void noOtherSpellingReachesWhatTheDocumentRefuses() {
		start(builder(PETS, "", "").yaml("stoma.routes.rest.path: /**"));
		get("/API/owners").refused(400, "invalid_path");
		get("/Api/pets?limit=x").refused(400, "invalid_path");
		send("POST", "/api/pets", "X-HTTP-Method-Override: PUT").refused(400, "invalid_method_override");
		get("/api/pets", "X-Original-URL: /api/owners").refused(400, "invalid_path");
		get("/api/pets/Rex").passed();
	}

	@Test
	void aChildAddsToItsOperation() {
		start(builder(PETS, "",
				"""
						routes: {deletePet: {policies: [{type: rbac, roles: [admin]}]}, listPets: {without: [openapi-validation]},
						        pets.add: {metadata: {a: b}}, "GET /pets/{id}": {upstream: other}}""")
			.upstream("other", (exchange) -> Mono.just(GatewayResponse.text("other"))));
		send("DELETE", "/api/pets/7").unauthorized();
		get("/api/pets?limit=x").passed();
		assertThat(get("/api/pets/7").text()).isEqualTo("other");
		send("POST", "/api/pets").passed();
		assertThat(this.gateway.upstream().last().exchange().route().metadata()).containsEntry("a", "b");
	}

	@Test
	void aDisabledOperationIsClosed(CapturedOutput log) {
		start(builder(PETS, "",
				"routes: {myPets: {enabled: false}, deletePet: {enabled: false}, listPets: {when: \"header('x-beta') == 'yes'\"}}"));
		get("/api/pets/mine").refused(404, "not_found");
		assertThat(send("DELETE", "/api/pets/7").refused(405, "method_not_allowed").headers().getFirst("Allow"))
			.isEqualTo("GET, HEAD");
		get("/api/pets").refused(404, "not_found");
		get("/api/pets", "x-beta: yes").passed();
		assertThat(log).doesNotContain("WARN");
	}

	@Test
	void theScopesMethodsLimitItsOperations() {
		start(builder(PETS, "", "methods: [get, post]"));
		send("POST", "/api/pets/7").refused(405, "method_not_allowed");
		get("/api/pets/7").passed();
		assertThat(send("DELETE", "/api/pets/7").status()).isEqualTo(404);
	}

	@Test
	void childrenAndOptionsAreChecked() {
		faultOf(builder(PETS, "",
				"routes: {deletPet: {order: 1}, myPets: {path: /x, methods: [PUT]}, listPets: {without: [openapi-mock]}}"))
			.contains("route 'pets.deletPet'", "test.yml", "Did you mean 'deletePet'?", "gives the operation its path",
					"gives the operation its method", "no policy named 'openapi-mock'");
		faultOf(builder(PETS, "validate: none, max-body-size: 1KB", ""))
			.contains("Has no effect with 'validate: none'");
		faultOf(builder(PETS, "validate: all", "routes: {myPets: {order: 1}}")).contains("1 fault", "requests");
		faultOf(TestGateway.builder().yaml("stoma.routes.a: {path: /a, openapi: {mock: true}}")).contains("1 fault",
				"Give the document's location");
	}

	@Test
	void pathsThatAreNoPatternsAreStillRouted() {
		serve("""
				paths:
				  /a: {get: {operationId: bare}}
				  /a/: {get: {operationId: slash}}
				  /jobs/{job.id}:cancel: {get: {operationId: cancel, parameters: [{name: job.id, in: path, schema: {type: integer}}]}}
				  /:x/*: {get: {operationId: odd}}
				  /files/{name}.{type}: {get: {operationId: file}}
				  /: {get: {operationId: root}}
				""");
		Map.of("/a", "bare", "/a/", "slash", "/jobs/1:cancel", "cancel", "/:x/*", "odd", "/files/a.txt", "file", "",
				"root")
			.forEach((path, name) -> {
				get("/api" + path).passed();
				assertThat(this.gateway.upstream().last().exchange().route().id()).isEqualTo("pets." + name);
			});
		get("/api/jobs/x:cancel").refused(400, "validation_failed");
		get("/api/:x/y").refused(404, "not_found");
	}

	@Test
	void operationsThatOnlyAFragmentPartsAreOne() {
		String document = """
				components: {securitySchemes: {key: {type: http}}}
				paths:
				  /a: {get: {parameters: [{name: n, in: query, schema: {type: integer}}]}}
				  /a#flag: {get: {parameters: [{name: n, in: query, schema: {type: boolean}}]}}
				""";
		serve(document);
		get("/api/a?n=1").passed();
		get("/api/a?n=true").passed();
		get("/api/a?n=x").refused(400, "validation_failed");
		faultOf(builder(document + "  /a#more: {get: {security: [{key: []}]}}", "security: {key: upstream}", ""))
			.contains("No request can tell 'GET /a#more' from 'GET /a'");
	}

	@Test
	void twoDocumentsCanShareAPrefixInsideAScope() {
		Route outer = Route.path("/v1")
			.id("v1")
			.routes(Route.path().id("pets").openapi(OpenApiSpec.of(write("pets.yaml", HEAD + PETS).toUri().toString())),
					Route.path()
						.id("shop")
						.openapi(OpenApiSpec.of("file:" + write("shop.yaml", HEAD + "paths: {/orders: {get: {}}}"))));
		start(TestGateway.builder().yaml("stoma.base-path: /base").routes(outer));
		this.gateway.reload("stoma.base-path: /edge");
		get("/edge/v1/pets").passed();
		get("/edge/v1/orders").passed();
		get("/edge/v1/other").refused(404, "not_found");
		send("PUT", "/edge/v1/orders").refused(405, "method_not_allowed");
		assertThat(outer.getRoutes().get(0).getRoutes()).as("The bean is left as it was").isEmpty();
	}

	@Test
	void aPreflightNeedsNoneOfTheHeadersOrTheBody() {
		serve("""
				paths:
				  /pets:
				    put:
				      parameters: [{name: x-key, in: header, required: true}]
				      requestBody: {required: true, content: {application/json: {}}}
				""");
		send("OPTIONS", "/api/pets", "Origin: https://app.test", "Access-Control-Request-Method: PUT").passed();
		send("OPTIONS", "/api/pets").refused(405, "method_not_allowed");
	}

	@Test
	void aReloadFollowsTheDocumentAndACacheServesNoRemovedOperation() {
		String cached = "policies: [{type: cache, ttl: 1h}]";
		start(builder(PETS, "", cached));
		get("/api/pets?limit=500").passed();
		get("/api/pets/mine").passed();
		write("api.yaml", HEAD
				+ "paths: {/pets: {get: {operationId: listPets, parameters: [{name: limit, in: query, schema: {maximum: 9}}]}}}");
		this.gateway.reload(yaml("", cached));
		get("/api/pets?limit=500").refused(400, "validation_failed");
		get("/api/pets/mine").refused(404, "not_found");
		write("api.yaml", "openapi: [");
		assertThatThrownBy(() -> this.gateway.reload(yaml("", cached))).hasMessageContaining("api.yaml");
		get("/api/pets?limit=5").passed();
	}

	@Test
	void theManualsExampleServesItsDocument() throws IOException {
		TestTokens tokens = TestTokens.hmac(Signing.SECRET).clock(this.clock);
		Path document = DocsExample.PROJECT.resolve("sample-app/src/main/resources/pets.yaml");
		try (RawServer server = new RawServer().answers(200, "ok")) {
			start(TestGateway.builder()
				.property("JWT_SECRET", Signing.SECRET)
				.yaml(DocsExample.of(getClass())
					.replace("pets.yaml", document.toString())
					.replace("http://pets:8080", server.url())));
			get("/api/pets?limit=5").passed();
			assertThat(server.last().target()).isEqualTo("/pets?limit=5");
			get("/api/pets?limit=500").refused(400, "validation_failed");
			send("DELETE", "/api/pets/1", "Authorization: " + tokens.subject("ann").bearer()).refused(403, "forbidden");
			send("DELETE", "/api/pets/1", "Authorization: " + tokens.subject("ann").roles("admin").bearer()).passed();
		}
	}

}
