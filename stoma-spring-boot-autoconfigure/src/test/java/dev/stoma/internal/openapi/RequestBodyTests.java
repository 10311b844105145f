package dev.stoma.internal.openapi;

import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Stream;

import dev.stoma.test.TestUpstream;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.Reply;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.web.reactive.function.client.WebClient;

import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
class RequestBodyTests extends OpenApiFixture {

	private static final String FORM = "Content-Type: application/x-www-form-urlencoded";

	private static final String PETS = """
			Pet: {type: object, required: [kind], properties: {kind: {type: string}}%s},
			Cat: {allOf: [<Pet>, {properties: {lives: {type: integer}}}]},
			Dog: {allOf: [<Pet>, {required: [bark]}]}""";

	private static String document(String version, String schema, String components) {
		return ("openapi: " + version + "\ncomponents: {schemas: {" + components.replace("\n", " ") + "}}\n"
				+ "paths: {/a: {post: {requestBody: {required: true, content: {application/json: {schema: " + schema
				+ "}}}}}}")
			.replaceAll("<(\\w+)>", "{\\$ref: '#/components/schemas/$1'}");
	}

	private void check(String good, String bad) {
		Stream.of(good.split(" +")).forEach((body) -> assertThat(json(body).text()).as(body).isEqualTo("ok"));
		Stream.of(bad.split(" +"))
			.forEach((body) -> assertThat(json(body).text()).as(body).contains("validation_failed"));
	}

	private Reply json(String body) {
		return post("/api/a", body.replace('\'', '"'), JSON);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"',
			textBlock = """
					3.0.3 | {type: string, nullable: true}                      | null 'a'        | 1 {
					3.0.3 | {type: string, enum: [a], nullable: true}           | null 'a'        | 'b'
					3.0.3 | {allOf: [<Id>], nullable: true}                     | null 1          | 'a'
					3.0.3 | <Id>                                                | 1 1.0           | null 1.5 1e999
					3.0.3 | {$ref: '#/components/schemas/Id', maximum: 1}       | 2               | 'a'
					3.1.0 | {$ref: '#/components/schemas/Id', maximum: 1}       | 1               | 2 'a'
					3.0.3 | {minimum: 1, exclusiveMinimum: true}                | 2               | 1
					3.1.0 | {exclusiveMinimum: 1, type: [integer, 'null']}      | 2 null          | 1
					3.1.0 | {prefixItems: [{const: a}], items: false}           | ['a']           | ['b'] ['a',1]
					3.1.0 | {allOf: [<Stored>], unevaluatedProperties: false}   | {'name':'a'}    | {'name':'a','x':1}
					3.1.0 | {$id: 'https://a.test/s', $defs: {n: {$anchor: n, type: integer}}, items: {$ref: '#n'}, contains: {$ref: '#/$defs/n'}} | [1] | ['a']
					3.0.3 | <Stored>                                            | {'name':'a'} {'name':'a','id':1} | {'id':1} {'name':'a','id':'x'}
					3.0.3 | {allOf: [<Stored>, {required: [id]}]}               | {'name':'a'}    | {}
					3.0.3 | {allOf: [<Stored>, {properties: {name: {readOnly: true}}}]} | {}      | []
					3.0.3 | {oneOf: [<Id>, {minimum: 5, type: number}]}         | 1 5.5           | 6 1.5
					3.1.0 | {$ref: '#/components/schemas/Id', type: 'null'}     | 1 null          | 'a'
					3.1.0 | {type: [string, 'null'], enum: [a]}                 | null 'a'        | 'b'
					3.1.0 | {type: string, enum: [a, '1']}                      | 'a' '1'         | null 1
					3.1.0 | {type: integer, enum: ['1', '2']}                   | 1 2             | 3 '1'
					3.0.3 | <Tree>                                              | {'kids':[{'kids':[]}]} | {'kids':[{'kids':1}]} {'kids':[],'kids':1}
					3.0.3 | {type: string, pattern: '^{[^]}$'}                  | '{a}'           | 'a'
					3.0.3 | {properties: {$ref: <Id>, example: <Id>}, example: {$ref: nothing}} | {'$ref':1} | {'$ref':'a'} {'example':'a'}
					""")
	void aJsonBodyMustFitItsSchema(String version, String schema, String good, String bad) {
		serve(document(version, schema,
				"""
						Id: {type: integer}, Tree: {properties: {kids: {type: array, items: <Tree>}}},
						Stored: {type: object, required: [id, name], properties: {id: {allOf: [<Id>], readOnly: true}, name: {type: string}}}"""));
		check(good, bad);
	}

	@Test
	void aDiscriminatorChoosesAmongAlternatives() {
		serve(document("3.0.3",
				"{oneOf: [<Cat>, <Dog>], discriminator: {propertyName: kind, mapping: {cat: '#/components/schemas/Cat', pup: Dog}}}",
				PETS.formatted("")));
		check("{'kind':'cat','bark':1} {'kind':'pup','bark':1} {'kind':'Dog','bark':1}",
				"{'kind':'pup'} {'kind':'cat','lives':'x','bark':1} {'kind':'fish'} {} 1");
		assertThat(json("{'kind':'fish'}").text()).contains("body /kind: must be one of").doesNotContain("fish");
	}

	@ParameterizedTest
	@ValueSource(
			strings = { "<Pet>|", "{allOf: [<Pet>]}|", "{oneOf: [<Cat>, <Dog>]}|", "<Pet>|, oneOf: [<Cat>, <Dog>]" })
	void aParentsDiscriminatorChoosesItsSubtype(String schemas) {
		String[] parts = schemas.split("\\|", -1);
		serve(document("3.0.3", parts[0], PETS.formatted(", discriminator: {propertyName: kind}" + parts[1])));
		check("{'kind':'Cat','bark':1} {'kind':'Dog','bark':1}",
				"{'kind':'Dog'} {'kind':'Cat','lives':'x','bark':1} {}");
	}

	@Test
	void alternativesThatDoubleWithEachLevelAreCutShort() {
		serve(document("3.0.3", "<A>", "A: {type: array, oneOf: [{items: <A>}, {items: <A>, minItems: 9}]}"));
		json("[".repeat(100) + "]".repeat(100)).refused(400, "validation_failed").says("takes too long");
	}

	@Test
	void theTypeMustBeOneOfTheDocumentsAndOtherBodiesStream() {
		start(builder(
				"""
						paths:
						  /a: {post: {requestBody: {required: true, content: {"application/json; charset=utf-8": {schema: {type: object}}, image/*: {}}}}}
						  /any: {post: {requestBody: {content: {"*/*": {schema: {type: object}}}}}}
						  /file: {post: {requestBody: {content: {"*/*": {schema: {type: string, format: binary}}}}}}
						  /none: {post: {}}
						""",
				"max-body-size: 1KB", ""));
		String large = "{\"a\": \"" + "x".repeat(2000) + "\"}";
		post("/api/a", "{ \"n\": 1.50 }", "Content-Type: Application/JSON").passed();
		assertThat(this.gateway.upstream().last().text()).isEqualTo("{ \"n\": 1.50 }");
		post("/api/a", large, "Content-Type: image/png").passed();
		assertThat(this.gateway.upstream().last().text()).isEqualTo(large);
		post("/api/a", large, JSON).refused(413, "body_too_large");
		post("/api/a", "1", "Content-Type: text/hush").refused(400, "validation_failed")
			.says("must be one of application/json, image/*");

		assertThat(post("/api/a", "1", "Content-Type: image/png", JSON).status()).isEqualTo(400);
		send("POST", "/api/a").refused(400, "validation_failed").says("body: is required");
		send("POST", "/api/any").passed();
		post("/api/any", "1", "Content-Type: application/x+json").refused(400, "validation_failed");
		post("/api/file", "not JSON", JSON).passed();
		post("/api/none", "not JSON", JSON).passed();
	}

	@Test
	void aFormIsReadByItsSchemaAndEncoding() {
		serve("""
				paths:
				  /a:
				    post:
				      requestBody:
				        content:
				          application/x-www-form-urlencoded:
				            encoding: {ids: {explode: false}}
				            schema:
				              required: [n]
				              additionalProperties: false
				              properties:
				                n: {type: integer}
				                tags: {type: array, items: {type: string, maxLength: 3}}
				                ids: {type: array, items: {type: integer}}
				                home: {type: object, properties: {zip: {type: integer}}}
				""");
		Stream
			.of("n=1", "n=1&tags=a+b&tags=1", "n=1&tags[]=a", "n=1&ids=1,2", "n=1&home[zip]=1",
					"n=1&home=%7B%22zip%22:1%7D")
			.forEach((form) -> assertThat(post("/api/a", form, FORM).text()).as(form).isEqualTo("ok"));
		Stream
			.of("n=x", "tags=a", "n=1&n=2", "n=1&x=1", "n=1&tags=long", "n=1&ids=1,x", "n=1&home[zip]=x",
					"n=1&home=%7B", "n=1&tags[]=a&tags=long")
			.forEach((form) -> assertThat(post("/api/a", form, FORM).text()).as(form).contains("validation_failed"));
	}

	@Test
	void aFormsFieldIsRefusedWhereverElseSpringWouldFindIt() {
		serve("""
				paths:
				  /a:
				    post:
				      parameters: [{name: both, in: query, schema: {maximum: 5}}]
				      requestBody:
				        content:
				          application/x-www-form-urlencoded:
				            schema: {properties: {age: {maximum: 5}, both: {maximum: 5}, home: {properties: {zip: {maximum: 5}}}}}
				""");
		post("/api/a?both=1&other=9", "age=1&both=1&home[zip]=1&other.x=9", FORM).passed();
		post("/api/a", "", FORM).passed();
		Stream.of("home.zip=9", "!age=9", "!home.zip=9")
			.forEach((form) -> post("/api/a", form, FORM).refused(400, "validation_failed"));
		for (String query : List.of("age=9", "!age=9", "home.zip=9", "!both=9")) {
			post("/api/a?" + query, "x=1", FORM).refused(400, "validation_failed");
			post("/api/a?" + query, "", FORM).refused(400, "validation_failed");
		}
	}

	@Test
	void logModePassesEverythingWholeAndLogsNoValue(CapturedOutput log) {
		String document = document("3.0.3", "{type: integer}", "");
		start(builder(document, "validate: log, max-body-size: 1KB", ""));
		for (String body : List.of("\"hush\"", "{", "\"" + "x".repeat(2000) + "\"")) {
			advance(1);
			post("/api/a", body, JSON).passed();
			assertThat(this.gateway.upstream().last().text()).isEqualTo(body);
		}
		post("/api/a", "[]", JSON).passed();
		assertThat(log)
			.contains("route 'pets.POST /a'", "integer expected", "not valid JSON", "too large to be checked")
			.doesNotContain("hush", "array found");
		start(builder(document, "validate: none", ""));
		post("/api/a", "{", JSON).passed();
		get("/api/b").refused(404, "not_found");
	}

	@Test
	void aChunkedBodyIsCheckedOnTheWireAndSurvivesARetry() {
		try (LiveGateway live = LiveGateway
			.of(builder(document("3.0.3", "{type: integer}", "").replace("post:", "put:"), "",
					"policies: [{type: retry, base-delay: 1ms}]"))) {
			live.kit().upstream().next(503);
			BiFunction<String, String, Integer> put = (first, second) -> WebClient.create(live.url())
				.put()
				.uri("/api/a")
				.header("Content-Type", "application/json")
				.body(Flux.just(first, second)
					.map((text) -> DefaultDataBufferFactory.sharedInstance.wrap(Signing.bytes(text))), DataBuffer.class)
				.exchangeToMono((response) -> response.releaseBody().thenReturn(response.statusCode().value()))
				.block();
			assertThat(put.apply("12", "34")).isEqualTo(200);
			assertThat(live.kit().upstream().requests()).map(TestUpstream.Received::text)
				.containsExactly("1234", "1234");
			assertThat(put.apply("12", ".5")).isEqualTo(400);
			assertThat(live.request("PUT", "/api/a", "1", "Content-Type: application/json; a=b, text/xml").status())
				.isEqualTo(400);
		}
	}

}
