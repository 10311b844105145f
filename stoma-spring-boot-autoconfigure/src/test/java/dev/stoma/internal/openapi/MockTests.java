package dev.stoma.internal.openapi;

import java.util.List;

import dev.stoma.GatewayResponse;
import dev.stoma.testing.Reply;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;

class MockTests extends OpenApiFixture {

	private static final String DOCUMENT = """
			components:
			  examples: {Rex: {value: {name: Rex}}}
			  schemas:
			    Pet:
			      discriminator: {propertyName: kind, mapping: {cat: Cat}}
			      properties:
			        kind: {type: string}
			        id: {type: integer, minimum: 10, exclusiveMinimum: true, multipleOf: 5}
			        weight: {type: number, minimum: 0, exclusiveMinimum: true, maximum: 0.5}
			        born: {type: string, format: date}
			        code: {type: string, minLength: 8}
			        password: {type: string, writeOnly: true}
			        state: {enum: [sold]}
			        friends: {type: array, items: {$ref: "#/components/schemas/Cat"}}
			    Cat: {allOf: [{$ref: "#/components/schemas/Pet"}, {properties: {lives: {type: integer, example: 9}}}]}
			paths:
			  /example:
			    get:
			      parameters: [{name: n, in: query, schema: {type: integer}}]
			      responses:
			        404: {description: none}
			        201:
			          headers: {Location: {schema: {type: string, example: /pets/1}}}
			          content:
			            text/plain: {example: Rex}
			            application/json: {examples: {rex: {$ref: "#/components/examples/Rex"}}}
			  /schema:
			    get: {responses: {default: {content: {"*/*": {schema: {oneOf: [{$ref: "#/components/schemas/Cat"}]}}}}}}
			    post: {requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Pet"}}}}, responses: {204: {}}}
			  /done: {get: {operationId: done}}
			""";

	@Test
	void itAnswersFromTheExamples() {
		start(builder(DOCUMENT, "mock: true", ""));
		Reply reply = get("/api/example");
		assertThat(List.of(reply.status(), reply.text(), reply.headers().getFirst("Location"))).containsExactly(201,
				"{\"name\":\"Rex\"}", "/pets/1");
		assertThat(get("/api/example", "Accept: text/plain").text()).isEqualTo("Rex");
		get("/api/example?n=x").refused(400, "validation_failed");
		assertThat(get("/api/done").status()).isEqualTo(200);
		assertThat(this.gateway.upstream().requests()).isEmpty();
	}

	@Test
	void withNoExampleItMakesAValueThatFitsTheSchema() {
		start(builder(DOCUMENT, "mock: true", ""));
		String made = get("/api/schema").text();
		assertThat(made).contains("\"kind\":\"cat\"", "\"id\":15", "\"lives\":9", "\"state\":\"sold\"")
			.doesNotContain("password");
		assertThat(post("/api/schema", made, JSON).status()).isEqualTo(204);
	}

	@Test
	void anOperationWithItsOwnUpstreamIsNotMocked() {
		start(builder(DOCUMENT, "mock: true", "routes: {done: {upstream: real}}").upstream("real",
				(exchange) -> Mono.just(GatewayResponse.text("real"))));
		assertThat(get("/api/done").text()).isEqualTo("real");
	}

	@Test
	void aCacheDropsAnExampleThatHasChanged() {
		String cached = "policies: [{type: cache, ttl: 1h}]";
		String document = HEAD + "paths: {/a: {get: {responses: {200: {content: {text/plain: {example: old}}}}}}}";
		start(builder(document, "mock: true", cached));
		assertThat(get("/api/a").text()).isEqualTo("old");
		write("api.yaml", document.replace("old", "newer"));
		this.gateway.reload(yaml("mock: true", cached));
		assertThat(get("/api/a").text()).isEqualTo("newer");
	}

}
