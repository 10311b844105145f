package dev.stoma.internal.openapi;

import java.io.IOException;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.internal.support.body.Json;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.Reply;
import org.junit.jupiter.api.Test;

import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.core.io.ClassPathResource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class ApiDocsTests extends OpenApiFixture {

	private static final String DOCS = "stoma.routes.docs: {path: /docs/**, policies: [api-docs]}";

	private static final String DOCUMENT = """
			openapi: 3.0
			info: {title: Pets, version: 1.0, description: "Try https://pets.internal/v1/pets or 127.0.0.1:9/pets. See https://example.com/"}
			servers: [{url: "https://{name}.internal/v1", variables: {name: {default: pets}}}]
			x-backend: {address: "https://other.internal"}
			x-audience: public
			tags: [{name: pets}, {name: secret-tag}]
			components:
			  securitySchemes: {key: {type: apiKey, in: header, name: x-key}, secret-scheme: {type: http}}
			  schemas:
			    Pet: {discriminator: {propertyName: kind}, properties: {servers: {$ref: "more/Pet.yaml"}}}
			    Cat: {allOf: [{$ref: "#/components/schemas/Pet"}]}
			    Secret: {type: string}
			paths:
			  /pets:
			    servers: [{url: "http://path.internal"}]
			    post:
			      tags: [pets]
			      security: [{key: []}]
			      servers: [{url: "http://operation.internal"}]
			      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Pet"}}}}
			      responses:
			        200: {description: ok, links: {next: {operationId: secretPurge}}}
			    delete:
			      operationId: secretPurge
			      tags: [secret-tag]
			      security: [{secret-scheme: []}]
			      parameters: [{name: a, in: query, schema: {$ref: "#/components/schemas/Secret"}}]
			""";

	private TestGateway.Builder documented(String more) {
		write("more/Pet.yaml", "{type: integer, maximum: 1.50}");
		return builder(DOCUMENT, "security: {key: upstream}",
				"upstream: 'http://127.0.0.1:9', routes: {secretPurge: {enabled: false}}" + more)
			.yaml(DOCS);
	}

	@Test
	void aDocumentHasThePublicPathsAndNothingInternal() throws IOException {
		start(documented("").yaml("stoma.base-path: /base").trustedProxies("127.0.0.1"));
		String text = get("/base/docs/pets.json", "X-Forwarded-Host: shop.test", "X-Forwarded-Proto: https",
				"X-Forwarded-Prefix: /edge")
			.passed()
			.text();
		assertThat(text).doesNotContainIgnoringCase("internal", "secret", "127.0.0.1", "Pet.yaml")
			.contains("\"openapi\":\"3.0.0\"", "\"version\":\"1.0\"",
					"\"servers\":[{\"url\":\"https://shop.test/edge\"}]", "x-audience", "\"maximum\":1.50",
					"Try /base/api/pets or /base/api/pets. See https://example.com/");
		JsonNode document = Json.mapper().readTree(text);
		assertThat(document.get("paths").fieldNames()).toIterable().containsExactly("/base/api/pets");
		assertThat(document.at("/components/schemas").fieldNames()).toIterable()
			.containsExactlyInAnyOrder("Pet", "Pet2", "Cat");
		assertThat(document.at("/components/securitySchemes/key/name").asText()).isEqualTo("x-key");
	}

	@Test
	void theCopyIsADocumentThatChecksTheSame() {
		start(documented(""));
		start(builder(get("/docs/pets.json").text(), "security: {key: upstream}", ""));
		post("/api/api/pets", "{\"kind\":\"Cat\",\"servers\":1}", JSON).passed();
		post("/api/api/pets", "{\"kind\":\"Cat\",\"servers\":2}", JSON).refused(400, "validation_failed");
	}

	@Test
	void aDocumentIsShownOnItsOwnHostUnlessItIsListed() {
		start(documented(", hosts: [api.test]"));
		assertThat(get("/docs/apis").text()).isEqualTo("[]");
		get("/docs/pets.json").refused(404, "not_found");
		assertThat(get("/docs/apis", "Host: api.test").text())
			.isEqualTo("[{\"id\":\"pets\",\"title\":\"Pets\",\"url\":\"pets.json\"}]");
		start(documented(", hosts: [api.test]")
			.yaml(DOCS.replace("api-docs", "{type: api-docs, routes: [pets], ui: false}")));
		get("/docs/pets.json", "Host: docs.test:8443").says("\"url\":\"http://api.test:8443\"");
		get("/docs/").says("pets.json");
		get("/docs/swagger-ui.css").refused(404, "not_found");
	}

	@Test
	void aVariableOfTheScopeBecomesAParameter() {
		start(documented("").yaml("stoma.routes.pets.path: '/t/{tenant:[a-z]+}'"));
		get("/docs/pets.json").says("\"/t/{tenant}/pets\":{\"parameters\":[{\"name\":\"tenant\",\"in\":\"path\"");
	}

	@Test
	void swaggerUiIsServedFromItsJar() {
		start(documented(""));
		assertThat(get("/docs").headers().getFirst("Location")).isEqualTo("./docs/");
		assertThat(get("/docs/").says("swagger-ui-bundle.js").headers().getFirst("Content-Security-Policy"))
			.contains("default-src 'self'");
		Reply script = get("/docs/swagger-ui-bundle.js").passed();
		assertThat(get("/docs/swagger-ui-bundle.js", "If-None-Match: " + script.headers().getETag()).status())
			.isEqualTo(304);
		get("/docs/swagger-initializer.js").refused(404, "not_found");
		send("POST", "/docs/pets.json").refused(405, "method_not_allowed");
	}

	@Test
	void aReloadShowsTheNewDocumentAndAFailedOneTheOld() {
		start(builder("paths: {/old: {get: {}}}", "", "").yaml(DOCS));
		String yaml = yaml("", "") + "    docs: {path: /docs/**, policies: [api-docs]}\n";
		write("api.yaml", HEAD + "paths: {/newer: {get: {}}}");
		assertThatThrownBy(() -> this.gateway.reload(yaml + "    broken: {}")).hasMessageContaining("broken");
		get("/docs/pets.json").says("/api/old");
		this.gateway.reload(yaml);
		get("/docs/pets.json").says("/api/newer");
	}

	@Test
	void optionsAreChecked() {
		faultOf(documented("").yaml(DOCS.replace("api-docs", "{type: api-docs, routes: [pet]}")))
			.contains("Did you mean 'pets'?");
		faultOf(documented("").yaml(DOCS.replace("/**", ""))).contains("must end in /**");
		faultOf(TestGateway.builder().yaml("stoma.edition: 2\n" + DOCS)).contains("nothing to show");
	}

	@Test
	void withoutItsJarTheFaultNamesTheDependency() {
		Thread thread = Thread.currentThread();
		ClassLoader loader = thread.getContextClassLoader();
		thread.setContextClassLoader(
				new FilteredClassLoader(new ClassPathResource("META-INF/maven/org.webjars/swagger-ui/pom.properties")));
		try {
			faultOf(documented("")).contains("org.webjars:swagger-ui", "ui: false");
		}
		finally {
			thread.setContextClassLoader(loader);
		}
	}

	@Test
	void theManualsExampleServesTheSamplesDocument() throws IOException {
		start(TestGateway.builder()
			.yaml(DocsExample.of(getClass())
				.replace("pets.yaml",
						DocsExample.PROJECT.resolve("sample-app/src/main/resources/pets.yaml").toString())));
		get("/docs/pets.json").says("/api/pets/{id}");
		get("/api/pets").says("Rex");
	}

}
