package dev.stoma.autoconfigure;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.testing.LiveApplication;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.http.MediaType;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.reactive.config.ResourceHandlerRegistry;
import org.springframework.web.reactive.config.WebFluxConfigurer;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

@ExtendWith(OutputCaptureExtension.class)
class ApplicationHandlersTests {

	private static final String REMOTE = "upstream: {handler: remote}";

	private static final String ALL = "all: {path: /**, " + REMOTE + "}";

	private static final String GUARD = "policies: [{type: api-key-auth, keys: [{name: ann, key: open}]}]";

	private static LiveApplication app;

	@BeforeAll
	static void start(@TempDir Path folder) {
		app = new LiveApplication(folder, "stoma.routes: []", List.of(Application.class),
				"--management.endpoints.web.exposure.include=stoma");
	}

	@AfterAll
	static void stop() {
		app.close();
	}

	@Test
	void onEditionOneTheRouteWinsAndAWarningNamesTheHandlers(CapturedOutput log) {
		load("edition: 1", ALL);
		assertThat(app.get("/hello").text()).isEqualTo("remote");
		assertThat(log)
			.contains("route 'all'", "gateway.yml, line 4", "GET /hello", "/files/**", "GET /stock/{id}",
					"stoma.prefer-controllers")
			.doesNotContain("/webjars", "/actuator/");
	}

	@Test
	void onEditionTwoEveryKindOfHandlerKeepsItsPathsAndMethods() {
		load("edition: 2", ALL);
		assertThat(Stream.of("/hello", "/users/7", "/stock/7", "/stock/all/items", "/spare", "/files/shop.yml")
			.map(app::get)).allMatch((response) -> response.status() == 200 && !response.text().equals("remote"));
		assertThat(app.request("HEAD", "/hello", null).header("content-length")).isEqualTo("5");
		assertThat(app.request("DELETE", "/users/7", null).text()).isEqualTo("user 7");
		assertThat(List.of(app.request("POST", "/hello", ""), app.request("POST", "/stock/7", ""),
				app.get("/hello/there"), app.get("/"), app.get("/webjars/a.js")))
			.map(RawMessage::text)
			.containsOnly("remote");
	}

	@Test
	void theOptionOverridesTheEdition() {
		load("prefer-controllers: true", ALL);
		assertThat(app.get("/hello").text()).isEqualTo("hello");
		load("edition: 2\n  prefer-controllers: false", ALL);
		assertThat(app.get("/hello").text()).isEqualTo("remote");
	}

	@ParameterizedTest
	@ValueSource(strings = { "path: /users/7", "path: '/users/{name}'", "path: /users/**, order: -1",
			"path: /users/**, hosts: gateway.test" })
	void routeThatIsNoLessSpecificWinsWithoutAWord(String match, CapturedOutput log) {
		load("edition: 2", "users: {" + match + ", " + REMOTE + "}");
		assertThat(app.get("/users/7").text()).isEqualTo("remote");
		assertThat(log).doesNotContain("/users/{id}");
	}

	@Test
	void routeWithSeveralPathsGivesWayOnlyOnTheLessSpecific() {
		load("edition: 2", "users: {path: [/users/me, /**], " + REMOTE + "}");
		assertThat(app.get("/users/me").text()).isEqualTo("remote");
		assertThat(app.get("/users/7").text()).isEqualTo("user 7");
	}

	@Test
	void guardedRouteIsAFaultAndBothRemediesWork() {
		String guarded = "users: {path: /users/**, " + GUARD + ", " + REMOTE;
		assertThatThrownBy(() -> load("edition: 2", guarded + "}")).hasMessageContainingAll("route 'users'", "line 4",
				"/users/{id}", "local: true", "order: -1");
		load("edition: 2", guarded + "}", "own: {path: '/users/{id}', upstream: {local: true}}");
		assertThat(app.get("/users/7").text()).isEqualTo("user 7");
		assertThat(app.get("/users/7/orders").status()).isEqualTo(401);
		load("edition: 2", guarded + ", order: -1}");
		assertThat(app.get("/users/7").status()).isEqualTo(401);
	}

	@ParameterizedTest
	@ValueSource(
			strings = { "path: /users/7", "path: /users/*, methods: [GET]", "path: /users/*, when: \"ip == '::1'\"" })
	void remedyMustCoverTheWholeHandler(String match) {
		assertThatThrownBy(() -> load("edition: 2", "users: {path: /users/**, " + GUARD + ", " + REMOTE + "}",
				"own: {" + match + ", upstream: {local: true}}"))
			.hasMessageContaining("/users/{id}");
	}

	@Test
	void guardedRouteForOtherMethodsIsNoFault() {
		load("edition: 2", "stock: {path: /stock/**, methods: [PUT], " + GUARD + ", " + REMOTE + "}");
		assertThat(app.get("/stock/7").text()).isEqualTo("in stock");
	}

	@Test
	void routeToTheApplicationKeepsItsGuardsOverTheHandlers() {
		load("edition: 2", "all: {path: /**, " + GUARD + ", upstream: {local: true}}",
				"users: {path: /users/**, " + REMOTE + "}");
		assertThat(app.get("/hello").status()).isEqualTo(401);
		assertThat(app.get("/users/7").status()).isEqualTo(401);
		assertThat(app.get("/users/7", "x-api-key: open").text()).isEqualTo("user 7");
		load("edition: 2", "stock: {path: /stock/**, " + GUARD + ", upstream: {service: stock}}");
		assertThat(app.get("/stock/7").status()).isEqualTo(401);
	}

	@Test
	void handlerThatIsGuardedUnderAnotherPathIsNotUncovered() {
		assertThatThrownBy(() -> load("edition: 2", ALL,
				"api: {path: /api/users/**, " + GUARD + ", upstream: {local: true, strip-prefix: /api}}"))
			.hasMessageContainingAll("route 'all'", "own /users/{id}, which", "guards of route 'api'");
	}

	@Test
	void explainSaysWhy() {
		load("edition: 2", ALL);
		assertThat(app.get("/actuator/stoma/explain?path=/hello").text()).contains("\"route\":null",
				"more specific handler");
	}

	private static void load(String settings, String... routes) {
		app.reload(yaml(settings, routes));
	}

	private static String yaml(String settings, String... routes) {
		return "stoma:\n  " + settings + "\n  routes:\n    " + String.join("\n    ", routes) + "\n";
	}

	@RestController
	static class Application implements WebFluxConfigurer {

		@Bean
		Upstream remote() {
			return (exchange) -> Mono.just(GatewayResponse.text("remote"));
		}

		@GetMapping("/hello")
		String hello() {
			return "hello";
		}

		@RequestMapping("/users/{id}")
		String user(@PathVariable String id) {
			return "user " + id;
		}

		@Bean
		RouterFunction<ServerResponse> stock() {
			HandlerFunction<ServerResponse> handler = (request) -> ServerResponse.ok().bodyValue("in stock");
			return RouterFunctions.route()
				.path("/stock",
						(nest) -> nest.GET("/{id}", RequestPredicates.accept(MediaType.ALL), handler)
							.path("/all", (inner) -> inner.GET("/items", handler)))
				.route(RequestPredicates.path("/extra")
					.or(RequestPredicates.path("/spare"))
					.and(RequestPredicates.path("/hello/there").negate()), handler)
				.build();
		}

		@Override
		public void addResourceHandlers(ResourceHandlerRegistry registry) {
			registry.addResourceHandler("/files/**").addResourceLocations("file:src/test/resources/");
		}

	}

}
