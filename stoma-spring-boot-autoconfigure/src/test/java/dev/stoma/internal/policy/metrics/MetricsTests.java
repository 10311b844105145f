package dev.stoma.internal.policy.metrics;

import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.policy.observability.AssignMetrics;
import dev.stoma.policy.observability.MetricsReporter;
import dev.stoma.test.TestGateway;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.http.HttpMethod;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.web.server.MockServerWebExchange;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class MetricsTests {

	private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

	private TestGateway.Builder gateway() {
		return TestGateway.builder().bean("registry", this.registry);
	}

	private static Disposable send(TestGateway gateway, MockServerHttpRequest.BaseBuilder<?> request) {
		return gateway.filter().filter(MockServerWebExchange.from(request), exchange -> Mono.empty()).subscribe();
	}

	private static Disposable get(TestGateway gateway, String path) {
		return send(gateway, MockServerHttpRequest.get("http://localhost" + path));
	}

	private List<String> scraped(String name) {
		return this.registry.scrape()
			.lines()
			.filter(line -> line.startsWith(name + "{"))
			.map(line -> line.substring(name.length()).replace("gateway=\"stoma\",", "").replace("\"", ""))
			.toList();
	}

	@Test
	void countsRequestsByPatternAndRefusalsByCode() {
		try (TestGateway gateway = gateway().yaml("""
				stoma:
				  policies: [metrics-reporter]
				  routes:
				    users:
				      path: /users/{id}
				      policies:
				        - {type: rate-limit, max: 2}
				        - {type: cors, origins: ["*"], when: "method == 'PUT'"}
				""").build()) {
			get(gateway, "/users/1");
			get(gateway, "/users/2");
			send(gateway, MockServerHttpRequest.method(HttpMethod.valueOf("BREW"), "http://localhost/users/3"));
			String refused = "{error=rate_limited,method=OTHER,path=/users/{id},route=users,status=429} 1";
			assertThat(scraped("gateway_requests_total"))
				.containsExactly("{error=none,method=GET,path=/users/{id},route=users,status=200} 2.0", refused + ".0");
			assertThat(scraped("gateway_request_errors_total")).containsExactly(refused + ".0");
			assertThat(scraped("gateway_request_duration_seconds_count")).contains(refused);
			assertThat(scraped("gateway_request_duration_seconds_bucket")).isEmpty();
			assertThat(scraped("gateway_upstream_duration_seconds_count"))
				.containsExactly("{route=users,status=200} 2");
			assertThat(scraped("gateway_policy_duration_seconds_count"))
				.containsExactly("{policy=metrics-reporter,route=users} 3", "{policy=rate-limit,route=users} 3");
		}
	}

	@Test
	void requestIsActiveUntilItsBodyEndsOrTheClientLeaves() {
		try (TestGateway gateway = gateway().policies(MetricsReporter.create().perPolicy(false)).build()) {
			Sinks.Many<byte[]> body = Sinks.many().unicast().onBackpressureBuffer();
			gateway.upstream().next(exchange -> {
				GatewayResponse response = GatewayResponse.of(200);
				response.body().setStream(body.asFlux());
				return Mono.just(response);
			}).always(exchange -> Mono.never());
			get(gateway, "/streams");
			Disposable waiting = get(gateway, "/waits");
			assertThat(scraped("gateway_requests_active")).containsExactly("{route=test} 2.0");
			assertThat(scraped("gateway_requests_total")).isEmpty();
			body.tryEmitComplete();
			waiting.dispose();
			assertThat(scraped("gateway_requests_active")).containsExactly("{route=test} 0.0");
			assertThat(scraped("gateway_requests_total")).containsExactly(
					"{error=none,method=GET,path=/**,route=test,status=200} 1.0",
					"{error=none,method=GET,path=/**,route=test,status=499} 1.0");
			assertThat(scraped("gateway_policy_duration_seconds_count")).isEmpty();
		}
	}

	@Test
	void timesEachAttempt() {
		Policy twice = (exchange, chain) -> chain.next(exchange.fork()).then(chain.next(exchange.fork()));
		try (TestGateway gateway = gateway().policies(MetricsReporter.create(), twice).build()) {
			gateway.upstream().next(503, 200);
			get(gateway, "/");
			assertThat(scraped("gateway_upstream_duration_seconds_count")).containsExactly("{route=test,status=200} 1",
					"{route=test,status=503} 1");
		}
	}

	@Test
	void customTagsAreLateBoundedAndOnEveryRoute() {
		Policy signIn = Policy.onRequest(exchange -> exchange.attribute("plan", exchange.request().query("plan")));
		Route tagged = Route.path("/a")
			.id("a")
			.policy(AssignMetrics.of("plan", "#{attr('plan')}").tag("tier", "outer").maxValues(1))
			.policy(AssignMetrics.of("tier", "#{status / 100}xx").name("inner"))
			.policy(signIn);
		try (TestGateway gateway = gateway().policies(MetricsReporter.create())
			.routes(tagged, Route.path("/b").id("b"))
			.build()) {
			Stream.of("/b", "/a?plan=gold", "/a?plan=free", "/a").forEach(path -> get(gateway, path));
			assertThat(scraped("gateway_requests_total"))
				.map(line -> line.replaceAll("(error|method|path|status)=.*?,", ""))
				.containsExactlyInAnyOrder("{plan=none,route=b,tier=none} 1.0", "{plan=gold,route=a,tier=2xx} 1.0",
						"{plan=other,route=a,tier=2xx} 1.0", "{plan=unknown,route=a,tier=2xx} 1.0");
		}
	}

	@Test
	void functionOverridesOnlyDeclaredTagsAndOuterHooksSeeThem() {
		AtomicReference<Object> seen = new AtomicReference<>();
		Policy outer = Policy.onRequest(exchange -> exchange.onEnd(end -> seen.set(exchange.attribute("metrics.tags"))))
			.priority(-1);
		try (TestGateway gateway = TestGateway.of(outer,
				AssignMetrics.of("a", "1")
					.tag("b", "#{header('x').length()}")
					.tags(exchange -> Map.of("a", 2, "undeclared", 3)))) {
			get(gateway, "/");
		}
		assertThat(seen).hasValue(Map.of("a", "2", "b", "unknown"));
	}

	@Test
	void histogramOnOneRouteLeavesTheOthersScrapable() {
		try (TestGateway gateway = gateway().policies(MetricsReporter.create())
			.routes(Route.path("/a").id("a").policy(MetricsReporter.create().histogram(true)), Route.path("/b").id("b"))
			.build()) {
			get(gateway, "/b");
			get(gateway, "/a");
			List<String> buckets = scraped("gateway_request_duration_seconds_bucket");
			assertThat(buckets).filteredOn(line -> line.contains("route=a")).hasSizeGreaterThan(20);
			assertThat(buckets).filteredOn(line -> line.contains("route=b")).hasSize(2);
		}
	}

	@Test
	void reloadKeepsCountsDropsOldRoutesAndTakesNewTags() {
		String yaml = "stoma: {policies: [%s], routes: {a: {path: /a}%s}}";
		try (TestGateway gateway = gateway().yaml(yaml.formatted("metrics-reporter", ", b: {path: /b}")).build()) {
			get(gateway, "/a");
			get(gateway, "/b");
			gateway.reload(yaml.formatted("{type: metrics-reporter, per-policy: false}", ""));
			get(gateway, "/a");
			assertThat(scraped("gateway_requests_total"))
				.containsExactly("{error=none,method=GET,path=/a,route=a,status=200} 2.0");
			assertThat(scraped("gateway_requests_active")).containsExactly("{route=a} 0.0");
			gateway.reload(yaml
				.formatted("{type: metrics-reporter, histogram: true}, {type: assign-metrics, tags: {zone: eu}}", ""));
			get(gateway, "/a");
			assertThat(scraped("gateway_requests_total"))
				.containsExactly("{error=none,method=GET,path=/a,route=a,status=200,zone=eu} 1.0");
			assertThat(scraped("gateway_request_duration_seconds_bucket")).hasSizeGreaterThan(20);
		}
	}

	@Test
	void documentedExampleTagsByAClaim() {
		Policy signIn = Policy
			.onRequest(exchange -> exchange.identity(Identity.of("ann").claims(Map.of("plan", "gold"))));
		try (TestGateway gateway = gateway().policies(signIn).yaml("""
				stoma:
				  policies:
				    - {type: metrics-reporter, histogram: true}
				    - type: assign-metrics
				      tags: {plan: "#{claim('plan')}"}
				""").build()) {
			get(gateway, "/");
			assertThat(scraped("gateway_request_duration_seconds_bucket")).isNotEmpty()
				.allMatch(line -> line.contains("plan=gold"));
		}
	}

	@Test
	void reportsToTheNamedRegistry() {
		SimpleMeterRegistry other = new SimpleMeterRegistry();
		try (TestGateway gateway = gateway().bean("other", other)
			.yaml("stoma.policies: [{type: metrics-reporter, registry-bean: other}]")
			.build()) {
			get(gateway, "/");
			assertThat(other.get("gateway.requests").counter().count()).isEqualTo(1);
			assertThat(this.registry.getMeters()).isEmpty();
		}
	}

	@Test
	void reportsFaults() {
		assertThatThrownBy(() -> TestGateway.of(MetricsReporter.create(),
				AssignMetrics.of("status", "x").tag("a b", "x").maxValues(0)))
			.hasMessageContainingAll("'status' is a built-in tag", "'a b' is no tag name", "max-values");
	}

}
