package dev.stoma.internal.upstream;

import dev.stoma.test.TestGateway;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class PathTemplateTests extends TrafficFixture {

	private TestGateway.Builder routes(String routes) {
		return TestGateway.builder()
			.property("UP", this.upstream.url())
			.yaml("stoma:\n  edition: 2\n  routes:\n" + routes.indent(4));
	}

	private String sent(String target) {
		passed(get(target));
		return this.upstream.last().target();
	}

	@Test
	void variablesFillThePathAndStayInTheirSegment() {
		start(routes(
				"""
						one: {path: "/u/{id}", hosts: "{site}.test", upstream: {url: "${UP}/v2", path: "/{site}/users/{id}.json"}}
						rest: {path: "/f/{*rest}", upstream: {url: "${UP}", path: "/files/{*rest}"}}
						part: {path: "/p/{name}.png", upstream: {url: "${UP}", path: "/img/{name}/raw"}}
						steps:
						  path: /s/**
						  upstream: {url: "${UP}", rewrite-path: {regex: _, replacement: "-", all: true, then: [{regex: ^/s, replacement: /t}]}}
						"""));
		assertThat(sent("/u/a%2Fb%3Fc%3B%25?q=1")).isEqualTo("/v2/gateway/users/a%2Fb%3Fc%3B%25.json?q=1");
		assertThat(sent("/f/a%2Fb/c/")).isEqualTo("/files/a%2Fb/c/");
		assertThat(sent("/f")).isEqualTo("/files/");
		assertThat(sent("/s/a_b_c")).isEqualTo("/t/a-b-c");
		refused(get("/p/...png"), 400, "invalid_request");
		refused(get("/u/caf%E9"), 400, "invalid_request");
	}

	@Test
	void aVariableCannotLeadToAGuardedPath() {
		start(routes("""
				admin: {path: /admin/**, upstream: "${UP}", policies: [{type: api-key-auth, keys: [{name: a, key: k}]}]}
				open: {path: "/open/{name}", upstream: {url: "${UP}", path: "/{name}/profile"}}
				"""));
		assertThat(sent("/open/ann")).isEqualTo("/ann/profile");
		refused(get("/open/admin"), 400, "invalid_path");
	}

	@Test
	void mistakesAreReported() {
		assertThatThrownBy(() -> routes("""
				a: {path: ["/a/{id}", /aa], upstream: {url: "${UP}", path: "/{id}"}}
				b: {path: /b, upstream: {url: "${UP}", path: "/x?y=1"}}
				c: {path: /c, upstream: {url: "${UP}", path: /x, strip-prefix: /c}}
				""").build().close()).hasMessageContainingAll("must have the variable {id}", "Give a path such as",
				"nothing to work on");
	}

}
