package dev.stoma.actuate;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.Upstream;
import dev.stoma.internal.support.body.Json;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpMethod;
import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;

class StomaEndpointTests {

	private static final String YAML = """
			server: {address: 127.0.0.1, port: 0}
			management:
			  endpoints.web.exposure.include: stoma
			  endpoint.stoma.access: unrestricted
			resilience4j.timelimiter.instances.slow.timeout-duration: 1m
			stoma:
			  name: shop
			  policies: [marker]
			  routes:
			    api:
			      path: /api
			      policies: [{type: cors, origins: ["https://private.example"]}]
			      routes:
			        users:
			          path: /users/{id}
			          methods: [GET]
			          metadata: {team: core, api-key: 20240229}
			          policies:
			            - {type: jwt-auth, secret: hunter2-hunter2-hunter2-hunter2-hunter2, skip: "header('x-key') == 'hunter2'"}
			            - {type: rate-limit, max: 1, key-bean: byPath, skip: "hasRole('staff')"}
			            - {type: request-transform, set-headers: {x-sig: hunter2}, set-query: {s: hunter2}, remove-headers: [x-old], when: "ipIn('10.0.0.0/8')"}
			            - {type: fallback, upstream: {url: "http://127.0.0.1:9/spare", headers: {x-sig: hunter2}}}
			          upstream: {url: "http://127.0.0.1:9/v1", strip-prefix: /api}
			        edits: {path: "/users/{id}", methods: [PUT], upstream: {handler: backend}}
			        beta: {path: "/users/{id}", methods: [GET], when: "query('beta') != null", upstream: {handler: backend}}
			        admin: {path: /users/**, hosts: [admin.example], upstream: {handler: backend}}
			        rest: {path: /**, upstream: {handler: backend}}
			    cached: {path: /cached/**, policies: [{type: cache, ttl: 60s}, {type: timeout, instance: slow}], upstream: {handler: backend}}
			    either:
			      path: /either
			      policies:
			        - type: any-of
			          policies:
			            - {type: api-key-auth, keys: [{name: acme, key: hunter2}]}
			            - {type: jwt-auth, secret: hunter2-hunter2-hunter2-hunter2-hunter2, issuer: shop}
			            - {type: basic-auth, users: [{name: ann, password: "{noop}hunter2"}]}
			        - {type: assign-content, request: {auth: {password: hunter2}, by: "#{principal}"}}
			      upstream: {handler: backend}
			    fragile:
			      path: /fragile
			      policies: [{type: circuit-breaker, failure-threshold: 1}, bulkhead, timeout, retry]
			      upstream: {handler: backend}
			    health:
			      path: /health
			      policies: [{type: health, upstream-probes: ["http://ann:hunter2@127.0.0.1:9/up?k=hunter2"]}]
			""";

	private static final AtomicInteger POLICY_RUNS = new AtomicInteger();

	private static Path file;

	private static ConfigurableApplicationContext application;

	private static WebTestClient client;

	@BeforeAll
	static void start(@TempDir Path directory) throws IOException {
		file = Files.writeString(directory.resolve("gateway.yml"), YAML);
		application = SpringApplication.run(Application.class, "--spring.config.location=file:" + file,
				"--spring.main.banner-mode=off");
		client = WebTestClient.bindToServer()
			.baseUrl("http://127.0.0.1:" + application.getEnvironment().getProperty("local.server.port"))
			.responseTimeout(Duration.ofSeconds(20))
			.build();
	}

	@AfterAll
	static void stop() {
		application.close();
	}

	private static WebTestClient.BodyContentSpec call(HttpMethod method, String path, int status, Object... values) {
		return client.method(method)
			.uri("/actuator/stoma" + path, values)
			.exchange()
			.expectStatus()
			.isEqualTo(status)
			.expectBody();
	}

	private static WebTestClient.BodyContentSpec read(String path, Object... values) {
		return call(HttpMethod.GET, path, 200, values);
	}

	private static String text(WebTestClient.BodyContentSpec body) {
		return new String(body.returnResult().getResponseBody(), StandardCharsets.UTF_8);
	}

	private static void request(String path, int status) {
		client.get().uri(path).exchange().expectStatus().isEqualTo(status).expectBody();
	}

	@Test
	void summarisesTheGatewayAndListsRoutesInMatchOrder() {
		read("").json("{name: shop, routeCount: 9}").jsonPath("policyTypes[?(@.type == 'cors')].priority").isEqualTo(4);
		read("/routes").jsonPath("$[0].id")
			.isEqualTo("api.admin")
			.jsonPath("$[?(@.id == 'api.edits')]")
			.isEqualTo(List.of(Map.of("id", "api.edits", "path", "/api/users/{id}", "methods", List.of("PUT"), "hosts",
					List.of(), "upstream", "handler", "policyNames", List.of("cors", "marker"))));
	}

	@Test
	void showsTheChainWithItsOptionsAndNoSecrets() {
		WebTestClient.BodyContentSpec route = read("/routes/api.users")
			.json("""
					{metadata: {team: core, api-key: "[REDACTED]"}, policies: [
					  {name: cors, source: scope, priority: 4, options: {origins: ["******"]}},
					  {type: jwt-auth, source: route, skip: "header('x-key') == '[REDACTED]'", options: {secret: "[REDACTED]"}},
					  {type: rate-limit, skip: "hasRole('staff')", options: {max: 1, window: 60s, key-bean: byPath}},
					  {type: request-transform, options: {set-headers: {x-sig: "[REDACTED]"}, remove-headers: [x-old]}},
					  {type: fallback, options: {upstream: {url: "http://127.0.0.1:9/spare"}}},
					  {name: marker, type: custom, source: global, options: {bean: marker}}]}""");
		assertThat(text(route)).doesNotContain("hunter2");
		assertThat(text(read("/routes/health"))).contains("http://[REDACTED]@127.0.0.1:9/up?[REDACTED]");
	}

	@Test
	void showsInlineDefaultsUnlessAnInstanceDecides() {
		read("/routes/fragile").json("""
				{policies: [{name: marker},
				  {type: circuit-breaker, options: {failure-threshold: 1, reset-timeout: 30s, half-open-max: 1}},
				  {type: bulkhead, options: {max-concurrent-calls: 100}},
				  {type: timeout, options: {duration: 30s}},
				  {type: retry, options: {max-retries: 3, backoff: exponential, base-delay: 200ms}}]}""");
		assertThat(text(read("/routes/cached"))).contains("\"instance\":\"slow\"").doesNotContain("duration");
	}

	@Test
	void explainsARequestWithoutRunningIt() {
		int runs = POLICY_RUNS.get();
		read("/explain?method=get&path={path}&header={a}&header={b}", "/api/users/a%20b?x=1,2", "x-key: hunter2",
				"b:1,2")
			.json("""
					{route: api.users, params: {id: "a b"}, upstream: "http://127.0.0.1:9/v1/users/a%20b?x=1,2",
					 policies: [{name: cors, outcome: runs}, {name: marker, outcome: runs}, {name: fallback, outcome: runs},
					   {name: jwt-auth, outcome: skipped, reason: "skip: header('x-key') == '[REDACTED]'"},
					   {name: rate-limit, outcome: unknown, reason: "skip: hasRole('staff')"},
					   {name: request-transform, outcome: skipped, reason: "when: ipIn('10.0.0.0/8')"}],
					 rejected: [{route: api.admin, reason: "The host localhost is not among [admin.example]"},
					   {route: api.beta, reason: "Its condition is false for an anonymous caller: query('beta') != null"},
					   {route: api.edits, reason: "The method GET is not among [PUT]"},
					   {route: api.rest, reason: "Route 'api.users' is more specific"}]}""");
		read("/explain?path=/api/users/7&ip=10.1.2.3").jsonPath("policies[?(@.name == 'request-transform')].outcome")
			.isEqualTo("runs");
		read("/explain?path=/api/users/7&host=ADMIN.example:8443").json("{route: api.admin}");
		read("/explain?path=/health").json("{route: health, upstream: null}");
		assertThat(POLICY_RUNS).hasValue(runs);
	}

	@Test
	void explainsARequestThatGetsNoRoute() {
		read("/explain?path=/nowhere").json("{route: null, status: 404}");
		read("/explain?path=/api/x/../users/7").json("{route: null, status: 400, error: invalid_path}");
	}

	@Test
	void refusesUnknownNamesAndBadParameters() {
		Stream.of("/routes/nobody", "/nothing").forEach(path -> call(HttpMethod.GET, path, 404));
		Stream
			.of("", "?path=users", "?path=/&ip=localhost", "?path=/&header=x", "?path=/&method=a b", "?path=/&host=a/b")
			.forEach(query -> call(HttpMethod.GET, "/explain" + query, 400).json("{error: invalid_parameter}"));
		Stream.of("", "?all=false", "?all=perhaps", "?tag=&route=cached", "?tag=a&tag=b")
			.forEach(query -> call(HttpMethod.DELETE, "/cache" + query, 400));
		Stream.of("/cache?route=nobody", "/circuits/nobody", "/routes/cached")
			.forEach(path -> call(HttpMethod.DELETE, path, 404));
	}

	@Test
	void listsAndResetsCircuits() {
		request("/fragile", 500);
		request("/fragile", 503);
		WebTestClient.BodyContentSpec circuits = read("/circuits")
			.json("[{routes: [fragile], key: null, state: open, shared: false}]")
			.jsonPath("$[0].openUntil")
			.isNotEmpty();
		call(HttpMethod.DELETE, "/circuits/" + Json.lookUp(((List<?>) Json.parse(text(circuits))).get(0), "name"), 204);
		request("/fragile", 500);
	}

	@Test
	void purgesWhatMatchesEveryFilter() {
		Stream.of("/cached/a", "/cached/b/1", "/cached/b/2", "/cached/c").forEach(path -> request(path, 200));
		call(HttpMethod.DELETE, "/cache?route=fragile&glob=*", 200).json("{purged: 0}");
		call(HttpMethod.DELETE, "/cache?key=/cached/a", 200).json("{purged: 1}");
		call(HttpMethod.DELETE, "/cache?route=cached&glob=GET/cached/b/*&tag=page", 200).json("{purged: 2}");
		call(HttpMethod.DELETE, "/cache?all=true", 200).json("{purged: 1}");
	}

	@Test
	void reloadsOrGivesTheReport() throws IOException {
		try {
			Files.writeString(file, YAML + "    added: {path: /added, upstream: {handler: backend}}\n");
			call(HttpMethod.POST, "/reload", 200).json("{routeCount: 10}");
			Files.writeString(file, YAML + "    added: {path: /added, policies: [rate-limt]}\n");
			assertThat(text(call(HttpMethod.POST, "/reload", 400))).contains("invalid_configuration", "rate-limit");
			Files.writeString(file, YAML + "    added: {path: [\n");
			assertThat(text(call(HttpMethod.POST, "/reload", 400))).contains("gateway.yml");
			request("/added", 200);
		}
		finally {
			Files.writeString(file, YAML);
			call(HttpMethod.POST, "/reload", 200);
		}
	}

	@Test
	void showsNestedPoliciesAndDocumentsWithoutTheirSecrets() {
		assertThat(text(read("/routes/either"))).contains("api-key-auth", "jwt-auth", "\"issuer\":\"shop\"")
			.doesNotContain("hunter2");
	}

	@EnableAutoConfiguration
	static class Application {

		@Bean
		Upstream backend() {
			return exchange -> Mono.just(GatewayResponse.text("ok")
				.header("cache-tag", "page")
				.status(exchange.request().path().equals("/fragile") ? 500 : 200));
		}

		@Bean
		Policy marker() {
			return Policy.onRequest(exchange -> POLICY_RUNS.incrementAndGet());
		}

		@Bean
		Function<GatewayExchange, String> byPath() {
			return exchange -> exchange.request().path();
		}

		@Bean
		SanitizingFunction origins() {
			return SanitizingFunction.sanitizeValue().ifKeyEquals("cors.origins");
		}

	}

}
