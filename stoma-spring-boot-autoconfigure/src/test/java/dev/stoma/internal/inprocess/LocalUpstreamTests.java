package dev.stoma.internal.inprocess;

import java.io.IOException;
import java.security.Principal;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.http.codec.multipart.FormFieldPart;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.web.bind.annotation.CookieValue;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestPart;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebHandler;
import org.springframework.web.server.WebSession;

import static org.assertj.core.api.Assertions.assertThat;

@SpringBootTest(classes = LocalUpstreamTests.Shop.class, webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
		properties = { "server.address=127.0.0.1", "stoma.routes.api.path=/api/**",
				"stoma.routes.api.upstream.local=true", "stoma.routes.api.upstream.strip-prefix=/api" })
@DirtiesContext
class LocalUpstreamTests {

	@LocalServerPort
	private int port;

	@Autowired
	private Shop shop;

	@DynamicPropertySource
	static void theManualsService(DynamicPropertyRegistry registry) throws IOException {
		PropertySource<?> example = DocsExample.properties("manual", DocsExample.of(LocalUpstreamTests.class));
		for (String name : ((EnumerablePropertySource<?>) example).getPropertyNames()) {
			registry.add(name, () -> example.getProperty(name));
		}
	}

	private RawMessage request(String method, String target, String body, String... headers) {
		try (RawConnection client = RawConnection.to(this.port)) {
			return client.request(method, target, body, headers);
		}
	}

	private RawMessage get(String target, String... headers) {
		return request("GET", target, null, headers);
	}

	@Test
	void aControllerSeesWhatThePoliciesMadeOfTheRequest() {
		RawMessage response = request("POST", "/edited", "old", "Cookie: c=0");
		assertThat(response.status() + response.text()).isEqualTo("200{\"saw\":\"7 gold 1 new ann\"}");
		assertThat(response.header("x-outer")).isEqualTo("UPSTREAM");
		assertThat(response.header("x-later-filter")).isEqualTo("/orders/7");
	}

	@Test
	void errorsAreTheApplicationsOwn() {
		assertThat(get("/api/nothing").status()).isEqualTo(404);
		assertThat(get("/api/gone").text()).contains("\"status\":410", "\"error\":\"Gone\"");
		assertThat(get("/api/orders/7").status()).isEqualTo(405);
		assertThat(get("/api/denied").status()).isEqualTo(401);
		assertThat(get("/as-ann").status()).isEqualTo(403);
		RawMessage broken = get("/api/broken");
		assertThat(broken.status()).isEqualTo(500);
		assertThat(broken.text()).doesNotContain("hunter2");
	}

	@Test
	void headAndConditionalRequestsWork() {
		assertThat(request("HEAD", "/api/page", null).header("content-length")).isEqualTo("4");
		assertThat(get("/api/page", "If-None-Match: \"1\"").status()).isEqualTo(304);
	}

	@Test
	void formsAndSessionsWork() {
		assertThat(request("POST", "/api/upload",
				"--b\r\nContent-Disposition: form-data; name=\"a\"\r\n\r\nvalue\r\n--b--\r\n",
				"Content-Type: multipart/form-data; boundary=b")
			.text()).isEqualTo("value");
		String cookie = get("/api/visits").header("set-cookie").split(";")[0];
		assertThat(get("/api/visits", "Cookie: " + cookie).text()).isEqualTo("2");
	}

	@Test
	void eventsStreamUntilTheClientLeaves() throws Exception {
		try (RawConnection client = RawConnection.to(this.port)) {
			assertThat(client.head("GET", "/api/events").readHead().header("content-type"))
				.startsWith("text/event-stream");
			StringBuilder text = new StringBuilder();
			while (!text.toString().endsWith("\n\n")) {
				text.append(client.readChunk());
			}
			assertThat(text).hasToString("data:first\n\n");
		}
		assertThat(this.shop.cancelled.await(10, TimeUnit.SECONDS)).isTrue();
	}

	@Test
	void aWildcardCannotBeSteeredIntoActuator() {
		assertThat(get("/api/actuator/health").status()).isEqualTo(404);
		assertThat(get("/api/%61ctuator;a/health").status()).isEqualTo(404);
		assertThat(get("/alive").text()).contains("UP");
	}

	@Test
	void aWebHandlerBeanIsReachedOnlyThroughItsRoute() {
		assertThat(get("/stock/items/7").text()).isEqualTo("12");
		assertThat(get("/items/7").status()).isEqualTo(404);
	}

	@Configuration(proxyBeanMethods = false)
	@EnableAutoConfiguration
	@RestController
	static class Shop {

		final CountDownLatch cancelled = new CountDownLatch(1);

		@Bean
		Route edited() {
			return Route.path("/edited").policy((exchange, chain) -> {
				exchange.identity(Identity.of("ann"));
				exchange.request()
					.method("PUT")
					.path("/orders/7")
					.header("x-plan", "gold")
					.header("cookie", "c=1")
					.body()
					.setText("new");
				return chain.next(exchange).map((response) -> response.header("x-outer", response.origin().name()));
			}).to(Upstream.local());
		}

		@Bean
		Route asAnn() {
			return Route.path("/as-ann")
				.policy(Policy.onRequest((exchange) -> exchange.identity(Identity.of("ann"))))
				.to(Upstream.local().rewritePath((path) -> "/denied"));
		}

		@Bean
		Route alive() {
			return Route.path("/alive").to(Upstream.local().rewritePath((path) -> "/actuator/health"));
		}

		@Bean
		WebHandler stock() {
			return RouterFunctions.toWebHandler(
					RouterFunctions.route().GET("/items/{id}", (request) -> ServerResponse.ok().bodyValue(12)).build());
		}

		@Bean
		WebFilter later() {
			return (exchange, chain) -> {
				exchange.getResponse().getHeaders().set("x-later-filter", exchange.getRequest().getPath().value());
				return chain.filter(exchange);
			};
		}

		@PutMapping("/orders/{id}")
		Map<String, String> order(@PathVariable("id") String id, @RequestHeader("x-plan") String plan,
				@CookieValue("c") String cookie, @RequestBody String body, Principal caller) {
			return Map.of("saw", String.join(" ", id, plan, cookie, body, caller.getName()));
		}

		@GetMapping("/page")
		ResponseEntity<String> page() {
			return ResponseEntity.ok().eTag("\"1\"").body("page");
		}

		@PostMapping("/upload")
		String upload(@RequestPart("a") FormFieldPart part) {
			return part.value();
		}

		@GetMapping("/visits")
		Object visits(WebSession session) {
			return session.getAttributes().merge("visits", 1, (before, one) -> (Integer) before + 1);
		}

		@GetMapping(path = "/events", produces = "text/event-stream")
		Flux<String> events() {
			return Flux.just("first").concatWith(Mono.never()).doOnCancel(this.cancelled::countDown);
		}

		@GetMapping("/gone")
		String gone() {
			throw new ResponseStatusException(HttpStatus.GONE);
		}

		@GetMapping("/denied")
		String denied() {
			throw new AccessDeniedException("No");
		}

		@GetMapping("/broken")
		String broken() {
			throw new IllegalStateException("hunter2");
		}

	}

}
