package dev.stoma.autoconfigure;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import javax.crypto.spec.SecretKeySpec;

import dev.stoma.Policy;
import dev.stoma.test.TestTokens;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.LiveApplication;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;

import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpMethod;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.core.userdetails.MapReactiveUserDetailsService;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.oauth2.jwt.NimbusReactiveJwtDecoder;
import org.springframework.security.oauth2.jwt.ReactiveJwtDecoder;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.csrf.CsrfToken;
import org.springframework.security.web.server.util.matcher.ServerWebExchangeMatchers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** Runs the examples of docs/guides/spring-security.md. */
class SpringSecurityExamplesTests {

	private static final String SECRET = "a-secret-of-at-least-thirty-two-bytes";

	private static final String ORIGIN = "Origin: https://shop.example";

	private static final String FORM = "Content-Type: application/x-www-form-urlencoded";

	private static final String MORE_ROUTES = """
			stoma.routes:
			  walled: {path: /walled, upstream: "${UPSTREAM}", policies: [cors, {type: ip-filter, deny: [127.0.0.1]}]}
			  sometimes: {path: /sometimes, upstream: "${UPSTREAM}", policies: [{type: cors, when: "query('open') == 'yes'"}]}
			  fickle: {path: /fickle, upstream: "${UPSTREAM}", policies: [marker, {type: cors, skip: "attr('marked') != null"}]}
			  late: {path: [/late, /opened], upstream: "${UPSTREAM}", policies: [{type: cors, priority: 500}]}
			""";

	private static final RawServer upstream = new RawServer();

	private static LiveApplication app;

	@BeforeAll
	static void start(@TempDir Path folder) throws IOException {
		String yaml = DocsExample.all()
			.stream()
			.filter((example) -> "SpringSecurityExamplesTests".equals(example.test()))
			.map(DocsExample::yaml)
			.collect(Collectors.joining("---\n", "", "---\n" + MORE_ROUTES));
		app = new LiveApplication(folder, yaml, List.of(Examples.class, Surroundings.class),
				"--test.libraries=security", "--UPSTREAM=" + upstream.url());
	}

	@AfterAll
	static void stop() {
		app.close();
		upstream.close();
	}

	@Test
	void thePageShowsTheBeansThatRunHere() throws IOException {
		String source = Files.readString(Path.of("src/test/java", getClass().getName().replace('.', '/') + ".java"));
		String page = DocsExample.page("spring-security.md");
		assertThat(Pattern.compile("(?s)```java(.*?)```").matcher(page).results()).hasSize(3)
			.allSatisfy((block) -> assertThat(source).containsIgnoringWhitespaces(block.group(1)));
	}

	@Test
	void noRedirectIsFollowedPastItsRules() {
		assertThatThrownBy(
				() -> app.reload("stoma.routes.a: {path: /a, upstream: {url: '${UPSTREAM}', follow-redirects: true}}"))
			.hasMessageContainingAll("follow-redirects", "Spring Security would not see");
	}

	@Test
	void resourceServersTokenIsThePoliciesIdentity() {
		assertThat(app.get("/api/orders/7").status()).isEqualTo(401);
		assertThat(app.get("/api/orders/7", bearer("stock")).status()).isEqualTo(403);
		RawMessage response = app.request("POST", "/api/orders", "{}", bearer("orders"), ORIGIN, "x-tenant: forged");
		assertThat(response.status()).isEqualTo(200);
		assertThat(response.all("access-control-allow-origin")).containsExactly("https://shop.example");
		assertThat(upstream.last().all("x-tenant")).containsExactly("north");
	}

	@Test
	void logInThenPostAFormWithItsCsrfToken() {
		assertThat(app.get("/cart").header("location")).isEqualTo("/login");
		RawMessage page = app.get("/login");
		String token = page.text().replaceFirst("(?s).*name=\"_csrf\"[^>]*value=\"([^\"]+)\".*", "$1");
		String session = cookie(
				app.request("POST", "/login", "username=ann&password=open&_csrf=" + token, FORM, cookie(page)));

		assertThat(app.get("/cart", session).status()).isEqualTo(200);
		assertThat(upstream.last().header("x-user")).isEqualTo("ann");
		assertThat(upstream.last().names()).doesNotContain("cookie");

		String csrf = upstream.last().header("x-csrf-token");
		String form = "item=a+%7eb&_csrf=" + csrf;
		assertThat(app.request("POST", "/cart", "item=1", FORM, session).status()).isEqualTo(403);
		assertThat(app.request("POST", "/cart", form, FORM, session).status()).isEqualTo(200);
		assertThat(upstream.last().text()).isEqualTo(form);
		assertThat(app.request("POST", "/cart", "item=2", FORM, session, "X-CSRF-TOKEN: " + csrf).status())
			.isEqualTo(200);
		assertThat(upstream.last().text()).isEqualTo("item=2");
	}

	@Test
	void corsAnswersThePreflight() {
		RawMessage answer = preflight("/api/orders/7", ORIGIN);
		assertThat(answer.status()).isEqualTo(204);
		assertThat(answer.header("access-control-allow-origin")).isEqualTo("https://shop.example");
		assertThat(preflight("/api/orders/7", "Origin: https://other.example").names())
			.doesNotContain("access-control-allow-origin");
		assertThat(preflight("/sometimes?open=yes", ORIGIN).status()).isEqualTo(204);
	}

	@Test
	void oneLineOpensThePreflightsOfALateCorsPolicy() {
		assertThat(preflight("/opened", ORIGIN).status()).isEqualTo(204);
	}

	@Test
	void guardsOutsideCorsStillJudgeThePreflight() {
		assertThat(preflight("/walled", ORIGIN).status()).isEqualTo(403);
	}

	@Test
	void nothingElseGetsPastSpringSecurity() {
		int before = upstream.seen().size();
		assertThat(app.request("OPTIONS", "/api/orders/7", null, ORIGIN).status()).isEqualTo(401);
		assertThat(app.get("/api/orders/7", ORIGIN, "Access-Control-Request-Method: GET").status()).isEqualTo(401);
		assertThat(List.of(preflight("/cart", ORIGIN), preflight("/sometimes", ORIGIN), preflight("/late", ORIGIN)))
			.map(RawMessage::status)
			.containsOnly(302);
		assertThat(preflight("/api/orders/../../cart", ORIGIN).status()).isEqualTo(400);
		assertThat(preflight("/fickle", ORIGIN).status()).isEqualTo(403);
		assertThat(upstream.seen()).hasSize(before);
	}

	@Test
	void springSecuritysHeadersJoinTheUpstreams() {
		assertThat(app.get("/api/orders/7", ORIGIN).names()).doesNotContain("access-control-allow-origin");
		RawMessage response = app.get("/api/orders/7", bearer("orders"));
		assertThat(response.header("x-frame-options")).isEqualTo("DENY");
		assertThat(response.header("cache-control")).contains("no-store");
		upstream.answers(200, "ok", "Cache-Control: max-age=60");
		try {
			assertThat(app.get("/api/orders/7", bearer("orders")).all("cache-control")).containsExactly("max-age=60");
		}
		finally {
			upstream.answers(200, "ok");
		}
	}

	private static RawMessage preflight(String target, String origin) {
		return app.request("OPTIONS", target, null, origin, "Access-Control-Request-Method: PUT");
	}

	private static String bearer(String scope) {
		return "Authorization: "
				+ TestTokens.hmac(SECRET).subject("ann").scopes(scope).claim("tenant", "north").bearer();
	}

	private static String cookie(RawMessage response) {
		return "Cookie: " + response.header("set-cookie").replaceFirst(";.*", "");
	}

	static class Examples {

		@Bean
		@Order(1)
		SecurityWebFilterChain api(ServerHttpSecurity http) {
			return http.securityMatcher(ServerWebExchangeMatchers.pathMatchers("/api/**"))
				.authorizeExchange((exchanges) -> exchanges.anyExchange().authenticated())
				.oauth2ResourceServer((server) -> server.jwt(Customizer.withDefaults()))
				.csrf(ServerHttpSecurity.CsrfSpec::disable)
				.build();
		}

		@Bean
		@Order(2)
		SecurityWebFilterChain pages(ServerHttpSecurity http) {
			return http.authorizeExchange((exchanges) -> exchanges.anyExchange().authenticated())
				.formLogin(Customizer.withDefaults())
				.build();
		}

		@Bean
		Policy csrfToken() {
			return (exchange, chain) -> {
				Mono<CsrfToken> token = exchange.serverExchange().getRequiredAttribute(CsrfToken.class.getName());
				return token.doOnNext((csrf) -> exchange.request().header("x-csrf-token", csrf.getToken()))
					.then(chain.next(exchange));
			};
		}

	}

	static class Surroundings {

		@Bean
		@Order(0)
		SecurityWebFilterChain opened(ServerHttpSecurity http) {
			return http.securityMatcher(ServerWebExchangeMatchers.pathMatchers("/opened"))
				.authorizeExchange((exchanges) -> exchanges.pathMatchers(HttpMethod.OPTIONS, "/opened")
					.permitAll()
					.anyExchange()
					.denyAll())
				.build();
		}

		@Bean
		ReactiveJwtDecoder decoder() {
			return NimbusReactiveJwtDecoder.withSecretKey(new SecretKeySpec(Signing.bytes(SECRET), "HmacSHA256"))
				.build();
		}

		@Bean
		MapReactiveUserDetailsService users() {
			return new MapReactiveUserDetailsService(
					User.withUsername("ann").password("{noop}open").roles("staff").build());
		}

		@Bean
		@Order(0)
		Policy marker() {
			return Policy.onRequest((exchange) -> exchange.attribute("marked", true));
		}

	}

}
