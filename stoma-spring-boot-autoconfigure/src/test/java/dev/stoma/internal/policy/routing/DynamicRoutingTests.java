package dev.stoma.internal.policy.routing;

import java.util.function.UnaryOperator;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.traffic.DynamicRouting;
import dev.stoma.policy.traffic.DynamicRouting.Rule;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class DynamicRoutingTests extends TrafficFixture {

	@Test
	void theFirstMatchReroutes() {
		start(yaml(
				"""
						{type: dynamic-routing, rules: [{name: beta, condition: "header('x-beta') != null", target: 'OTHER/v2', \
						rewrite-path: {regex: '^/old', replacement: /new}, \
						headers: {x-via: "#{attr('routing.rule')} #{attr('routing.target')}"}}, \
						{condition: "query('q') != null", target: 'OTHER', headers: {x-via: "#{attr('routing.rule')}"}}]}"""));
		passed(get("/old/a%2Fb?q=%20", "x-beta: 1"));
		assertThat(this.other.last().target()).isEqualTo("/v2/new/a%2Fb?q=%20");
		assertThat(this.other.last().header("x-via")).isEqualTo("beta " + this.other.url() + "/v2");
		assertThat(this.other.last().header("host")).isEqualTo("127.0.0.1:" + this.other.port());
		passed(get("/old?q"));
		assertThat(this.other.last().header("x-via")).isEqualTo("rule-2");
		passed(get("/old"));
		assertThat(this.upstream.seen()).hasSize(1);
	}

	@Test
	void aTargetTakesTheDefaultsButNotTheRoutesOptions() {
		start(TestGateway.builder()
			.yaml("stoma: {upstream-defaults: {preserve-host: true}}")
			.routes(Route.path("/**")
				.policy(DynamicRouting.of(Rule.of("true", this.other.url())))
				.to(Upstream.url(this.upstream.url()).stripPrefix("/api").header("x-key", "secret"))));
		passed(get("/api/a"));
		assertThat(this.other.last().target()).isEqualTo("/api/a");
		assertThat(this.other.last().header("x-key")).isNull();
		assertThat(this.other.last().header("host")).isEqualTo("gateway.test");
	}

	@Test
	void withoutFallthroughNoUpstreamIsNeeded() {
		start(TestGateway.builder().property("OTHER", this.other.url()).yaml("""
				stoma:
				  routes:
				    r:
				      path: /**
				      policies:
				      - type: dynamic-routing
				        fallthrough: false
				        rules: [{condition: "method == 'GET'", target: "${OTHER}", rewrite-bean: cut}]
				""").bean("cut", (UnaryOperator<String>) (path) -> path.replace("/x", "").replace("_", ".")));
		passed(get("/x/a"));
		refused(get("/xa"), 400, "invalid_request");
		refused(get("/x/__/a"), 400, "invalid_request");
		refused(post(""), 404, "no_route");
	}

	@Test
	void cacheEntriesAndCircuitsAreKeptByRule() {
		start(yaml("cache", "{type: circuit-breaker, failure-threshold: 1}")
			.policies(DynamicRouting.of(Rule.of("header('x-beta') != null", this.other.url()))));
		passed(get("/a"));
		this.other.answers(500, "");
		assertThat(get("/a", "x-beta: 1").status()).isEqualTo(500);
		assertThat(get("/a", "x-beta: 1").status()).isEqualTo(503);
		passed(get("/b"));
	}

	@Test
	void mistakesFailStartUp() {
		faults("{type: dynamic-routing, rules: [{name: a, target: 'http://#{host}'}, "
				+ "{name: a, condition: 'true', target: 'OTHER', rewrite-path: {regex: a, replacement: $1}}]}",
				"rules[0].target", "rules[0].condition", "name of its own", "no such group");
	}

}
