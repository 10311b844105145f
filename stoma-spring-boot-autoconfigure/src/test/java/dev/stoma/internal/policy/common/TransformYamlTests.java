package dev.stoma.internal.policy.common;

import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;

import dev.stoma.GatewayExchange;
import dev.stoma.policy.transform.BodyValidator;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class TransformYamlTests extends OnTheWire {

	private TestGateway.Builder route(String policies) {
		return TestGateway.builder()
			.yaml("stoma:\n  routes:\n    r:\n      path: /x\n      upstream: " + this.upstream.url()
					+ "\n      policies:\n" + policies.indent(8));
	}

	@Test
	void jsonValuesKeepTheirKeysAndShapes() {
		start(route("""
				- type: assign-content
				  request:
				    a.b/c: [1, {Deep_Key: "#{1 + 1}"}, [true]]
				    empty: {}
				    none: []
				    nothing: null
				    text: "007"
				    '0': zero
				- {type: mock, when: "method == 'GET'", body: [{id: 1.5}, []], allow-in-production: true}
				"""));
		post("{}", JSON);
		assertThat(this.upstream.last().text()).isEqualTo("""
				{"a.b/c":[1,{"Deep_Key":2},[true]],"empty":{},"none":[],"nothing":null,"text":"007","0":"zero"}""");
		assertThat(get().text()).isEqualTo("[{\"id\":1.5},[]]");
	}

	@Test
	void aSchemaMayBeWrittenInPlace() {
		start(route("""
				- type: json-validation
				  schema:
				    required: [id]
				    additionalProperties: false
				    properties: {id: {$ref: "#/$defs/id"}, any: {}}
				    $defs: {id: {type: [integer, "null"], minimum: 1}}
				"""));
		assertThat(post("{\"id\":null,\"any\":1}", JSON).status()).isEqualTo(200);
		assertRefused(post("{\"id\":0}", JSON), 422, "validation_failed", "/id: must have a minimum value of 1");
	}

	@Test
	void beansAreFoundByName() {
		Function<GatewayExchange, Mono<Map<String, Object>>> fields = (exchange) -> Mono.just(Map.of("k", 1));
		start(route("""
				- {type: cors, origin-bean: origins}
				- {type: request-validation, validator-bean: validator}
				- {type: assign-attributes, attributes-bean: fields}
				- {type: assign-content, request: {attr: "#{attr('k')}"}, request-bean: fields, response-bean: fields}
				- {type: json-stream, array: /items, mapper-bean: mapper}
				""").bean("fields", fields)
			.bean("origins", (Predicate<String>) "https://a.test"::equals)
			.bean("validator",
					(BodyValidator) (body, exchange) -> Mono.just((body != null) ? List.of() : List.of("no")))
			.bean("mapper", (Function<Object, Object>) String::valueOf));
		this.upstream.answers(200, "{\"items\":[1]}", JSON);
		RawMessage response = post("{}", JSON, "Origin: https://a.test");
		assertThat(this.upstream.last().text()).isEqualTo("{\"attr\":1,\"k\":1}");
		assertThat(response.text()).isEqualTo("{\"items\":[\"1\"],\"k\":1}");
		assertThat(response.header("access-control-allow-origin")).isEqualTo("https://a.test");
		assertRefused(post("null", JSON), 400, "validation_failed", ": no");
	}

	@Test
	void aNullValueRemovesTheHeader() {
		start(route("- {type: request-transform, set-headers: {x-a: null, x-b: '', x-c: 1.10}}"));
		get("x-a: 1", "x-b: 1");
		assertThat(this.upstream.last().names()).doesNotContain("x-a", "x-b");
		assertThat(this.upstream.last().header("x-c")).isEqualTo("1.10");
	}

	@Test
	void fieldsMustBeAMap() {
		assertThatThrownBy(route("- {type: assign-content, request: [a]}")::build).hasMessageContaining("Give a map");
	}

}
