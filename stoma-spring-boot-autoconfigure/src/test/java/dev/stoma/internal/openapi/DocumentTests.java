package dev.stoma.internal.openapi;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;

import dev.stoma.OpenApiSpec;
import dev.stoma.Route;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

class DocumentTests extends OpenApiFixture {

	private static final String CLEAN = """
			openapi: 3.0
			info: {title: Pets, version: 1.0}
			x-common: &limit {name: limit, in: query, schema: {type: integer, maximum: 100}}
			paths:
			  /pets:
			    get:
			      parameters:
			        - <<: *limit
			          required: true
			        - {name: country, in: query, schema: {type: string, enum: [NO, 2024-01-01, é]}}
			      responses:
			        200: {description: ok, content: {application/json: {example: {price: 1.50}}}}
			""";

	private static String body(String schema) {
		return "paths: {/a: {post: {requestBody: {content: {application/json: {schema: " + schema + "}}}}}}\n";
	}

	@ParameterizedTest
	@ValueSource(strings = { "UTF-8", "UTF-16LE", "UTF-16BE" })
	void aMarkCrlfUnquotedStatusesAndAnchorsChangeNothing(String charset) throws IOException {
		TestGateway.Builder builder = builder(CLEAN, "mock: true", "");
		Files.writeString(this.folder.resolve("api.yaml"), "\uFEFF---\r\n" + CLEAN.replace("\n", "\r\n"),
				Charset.forName(charset));
		start(builder);
		for (String country : List.of("NO", "2024-01-01", "%C3%A9")) {
			assertThat(get("/api/pets?limit=5&country=" + country).text()).isEqualTo("{\"price\":1.50}");
		}
		get("/api/pets?limit=500").refused(400, "validation_failed");
		get("/api/pets").refused(400, "validation_failed");
	}

	@Test
	void jsonIsReadWithAMarkAndTabsWhateverTheFilesName() {
		TestGateway.Builder builder = builder(CLEAN, "", "");
		write("api.yaml", "\uFEFF{\r\n\t\"openapi\": \"3.1.0\",\r\n\t\"paths\": {\"\\/a\": {\"get\": {}}}}");
		start(builder);
		get("/api/a").passed();
		serve("{openapi: 3.1.0, paths: {/b: {get: {}}}}");
		get("/api/b").passed();
	}

	@Test
	void referencesLeadToNeighbouringFiles() {
		write("paths/a b.yaml",
				"post: {requestBody: {content: {application/json: {schema: {$ref: '../types/all.json#/a~1b'}}}}}");
		write("types/all.json", "{\"a/b\": {\"items\": {\"$ref\": \"../api.yaml#/components/schemas/N\"}}}");
		serve("components: {schemas: {N: {type: integer}}}\npaths: {/a: {$ref: 'paths/a%20b.yaml'}}");
		post("/api/a", "[1]", JSON).passed();
		post("/api/a", "[true]", JSON).refused(400, "validation_failed");
		write("types/all.json", "{\"a/b\": {\"type\": \"array\"}}");
		this.gateway.reload(yaml("", ""));
		post("/api/a", "[true]", JSON).passed();
	}

	@Test
	void aDocumentIsReadFromTheClassPath() {
		start(TestGateway.builder()
			.routes(Route.path("/api").id("a").openapi(OpenApiSpec.of("classpath:/openapi/split.yaml"))));
		get("/api/a?n=1").passed();
		get("/api/a?n=x").refused(400, "validation_failed");
	}

	@Test
	void nothingIsFetched() {
		try (RawServer server = new RawServer().answers(200, "{}")) {
			for (String address : List.of(server.url(), server.url().replace("http:", ""),
					server.url().replace("http:", "file:"))) {
				faultOf(body("{$ref: '" + address + "/a.json'}")).contains("never fetched");
				faultOf(TestGateway.builder()
					.routes(Route.path("/a").id("a").openapi(OpenApiSpec.of(address + "/a.json"))))
					.contains("not fetched");
			}
			serve("openapi: 3.1.0\n" + body("{$schema: '" + server.url() + "/meta', $id: '" + server.url() + "/id'}"));
			assertThat(server.acceptedConnections()).isZero();
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"',
			textBlock = """
					paths: {/a: {get: {}, get: {}}}                             | line 3 | 'get' is given twice
					paths: {/a: {get: [}}                                       | line 3 | not valid YAML
					paths: {/a: {GET: {}}}                                      | line 3, at /paths/~1a/GET | Did you mean 'get'?
					paths: {/a: {get: {securty: []}}}                           | get/securty | Did you mean 'security'?
					paths: {/a: {get: {parameters: [{requird: true}]}}}         | 0/requird | Did you mean 'required'?
					{items: {maxlength: 3}}                                     | items/maxlength | Did you mean 'maxLength'?
					paths: {a: {get: {}}}                                       | at /paths/a | Write '/a'
					paths: {'/a/{id': {get: {}}}                                | at /paths | braces do not pair up
					paths: [/a]                                                 | at /paths | Give a map
					paths: {/a: {get: {operationId: x}, put: {operationId: x}}} | put/operationId | GET /a has this operationId too
					paths: {/a: {get: {security: [{nope: []}]}}}                | security/0/nope | components.securitySchemes
					paths: {/a: {get: {security: [~]}}}                         | security/0 | This entry is empty
					paths: {/a: {get: {security: {a: []}}}}                     | get/security | Give a list
					paths: {/a: {get: {parameters: [{in: query}]}}}             | parameters/0 | 'name' is missing
					paths: {/a: {get: {parameters: [{name: a, in: body}]}}}     | parameters/0/in | under 'requestBody'
					paths: {/a: {get: {parameters: [{name: a, in: query, type: string}]}}}  | parameters/0/type | belongs under 'schema'
					paths: {/a: {get: {parameters: [{name: a, in: query, style: label}]}}}  | parameters/0/style | Choose from
					paths: {/a: {get: {responses: {200: {$ref: '#/nowhere/a'}}}}} | responses/200/$ref | points at nothing
					paths: {/a: {$ref: gone.yaml}}                              | ~1a/$ref | There is no file
					paths: {/a: {$ref: '#/paths/~1b'}, /b: {$ref: '#/paths/~1a'}} | at /paths | without end
					paths: &a {/a: *a}                                          | line 3 | lies inside its own
					{type: strng}                                               | schema/type | Did you mean 'string'?
					{type: file}                                                | schema/type | format: binary
					{properties: {a: {required: true}}}                         | properties/a/required | 'required' of the object
					{maximum: '5'}                                              | schema/maximum | without quotes
					{pattern: '('}                                              | schema/pattern | not a regular expression
					{items: [{}]}                                               | schema/items | Give a schema
					{allOf: [{$ref: '#/paths/~1a/post/requestBody/content/application~1json/schema'}]} | schema | without end
					{not: {anyOf: [{$ref: '#/paths/~1a/post/requestBody/content/application~1json/schema'}]}} | schema | without end
					""")
	void aFaultNamesTheFileThePlaceAndTheRemedy(String text, String place, String remedy) {
		faultOf(text.startsWith("paths") ? text : body(text)).contains("route 'pets", "api.yaml", place, remedy);
	}

	@Test
	void faultsInAnyFileAreReportedTogetherWithTheirLines() {
		write("more.json", "{\n\"A\": {\n\"allOf\": [\n{\"type\": \"text\"}]}}");
		faultOf("""
				paths:
				  /a:
				    get:
				      parameters:
				        - {name: a, in: query, schema: {$ref: "more.json#/A"}}
				    put:
				      parameters:
				        - {name: a, in: query}
				        - {name: b, in: querry}
				""").contains("2 faults", "more.json, line 4, at /A/allOf/0/type",
				"api.yaml, line 11, at /paths/~1a/put/parameters/1/in");
		write("more.json", "{\n\"A\": {},\n}");
		faultOf(body("{$ref: more.json}")).contains("more.json, line 3", "not valid JSON");
	}

	@Test
	void whatIsNoDocumentIsRefused() throws IOException {
		faultOf("{swagger: '2.0'}").contains("Swagger 2.0", "Convert");
		faultOf("openapi: 4.0.0").contains("3.0 or 3.1");
		faultOf("{a: b}").contains("not an OpenAPI document");
		TestGateway.Builder builder = builder(CLEAN, "", "");
		Files.writeString(this.folder.resolve("api.yaml"), CLEAN, StandardCharsets.ISO_8859_1);
		faultOf(builder).contains("api.yaml", "UTF-8");
		write("api.yaml", "# nothing\n");
		faultOf(builder).contains("The file is empty");
		Files.delete(this.folder.resolve("api.yaml"));
		faultOf(builder).contains("There is no file", "api.yaml");
	}

	@Test
	@Timeout(30)
	void bombsAreRefused() {
		StringBuilder aliases = new StringBuilder("x-0: &a0 [a, a]\n");
		StringBuilder references = new StringBuilder(
				body("{$ref: '#/components/schemas/S60'}") + "components:\n  schemas:\n    S0: {}\n");
		for (int i = 1; i <= 60; i++) {
			aliases.append("x-%d: &a%1$d [*a%d, *a%2$d]\n".formatted(i, i - 1));
			references
				.append("    S%d: {allOf: [{$ref: '#/components/schemas/S%d'}, {$ref: '#/components/schemas/S%2$d'}]}\n"
					.formatted(i, i - 1));
		}
		faultOf(aliases.toString()).contains("The aliases expand");
		faultOf(references.toString()).contains("expands to more than");
		faultOf("x-deep: " + "[".repeat(5000) + "]".repeat(5000)).contains("nests deeper");
	}

	@Test
	void aThousandOperationsWithAChainOfSchemasLoad() {
		StringBuilder schemas = new StringBuilder("components:\n  schemas:\n");
		StringBuilder paths = new StringBuilder("paths:\n");
		for (int i = 0; i < 1000; i++) {
			schemas.append("    S%d: {type: object, properties: {next: {$ref: '#/components/schemas/S%d'}}}\n"
				.formatted(i, (i + 1) % 1000));
			paths.append(
					"  /r%d: {post: {requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/S%1$d'}}}}}}\n"
						.formatted(i));
		}
		serve(schemas.toString() + paths);
		assertThat(this.gateway.gateway().routes()).hasSize(1002);
		post("/api/r999", "{\"next\":{\"next\":1}}", JSON).refused(400, "validation_failed").says("/next/next");
	}

}
