package dev.stoma.internal.routing;

import java.util.stream.Stream;

import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class HostPatternTests extends GatewayFixture {

	@ParameterizedTest
	@CsvSource({ "*.a.test, x.y.a.test, true", "*.a.test, a.test, false", "**.a.test, a.test, true",
			"{t}.a.test, x.y.a.test, false", "api.*.test, api.eu.test, true", "api.*.test, api.e.u.test, false",
			"api.**.test, api.e.u.test, true", "api-*.a.test, api-1.a.test, true", "API.a.*, api.a.org, true",
			"n?.test, n12.test, false", "{n:\\d{2}}.test, 12.test, true", "{n:.+}.test, 1.2.test, false",
			"[::1], [::1], true" })
	void matches(String pattern, String host, boolean expected) {
		assertThat(HostPattern.parse(pattern).matches(host)).isEqualTo(expected);
	}

	@Test
	void theMoreSpecificHostWinsAndGivesItsVariables() {
		start(TestGateway.builder()
			.yaml("""
					stoma:
					  edition: 2
					  routes:
					    deep: {path: /**, hosts: "*.shop.test", policies: [{type: mock, body: deep}]}
					    tenant: {path: /**, hosts: "{tenantId}.shop.test", policies: [{type: mock, body: "#{param('tenantId')}"}]}
					    api: {path: /**, hosts: "api-*.shop.test", policies: [{type: mock, body: api}]}
					    exact: {path: /**, hosts: api-1.shop.test, policies: [{type: mock, body: exact}]}
					    open: {path: /**, hosts: "shop.*", policies: [{type: mock, body: open}]}
					"""));
		assertThat(Stream.of("a.b.shop.test", "Acme.shop.test:8080", "api-2.shop.test", "api-1.shop.test", "shop.org")
			.map((host) -> get("/", "Host: " + host).text())).containsExactly("deep", "acme", "api", "exact", "open");
		assertThat(get("/", "Host: other.org").status()).isEqualTo(404);
	}

	@Test
	void mistakesAreReported() {
		assertThatThrownBy(() -> start(TestGateway.builder().yaml("""
				stoma:
				  routes:
				    a: {path: /a, hosts: "{x}.test", policies: [mock]}
				    b: {path: /a, hosts: "{y}.test", policies: [mock]}
				    c: {path: "/{id}", hosts: "{id}.c.test", policies: [mock]}
				    d: {path: /d, hosts: ["a**.test", "{x.test", "{n:(}.test"], policies: [mock]}
				"""))).hasMessageContainingAll("It ties with route 'a'", "The path has a variable {id} too",
				"** must be a whole label", "'{x.test' is not a host", "malformed RE2");
	}

}
