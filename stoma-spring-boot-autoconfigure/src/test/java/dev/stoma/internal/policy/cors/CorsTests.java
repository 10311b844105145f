package dev.stoma.internal.policy.cors;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.Policy;
import dev.stoma.Priority;
import dev.stoma.policy.transform.Cors;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class CorsTests extends OnTheWire {

	private static final String SHOP = "https://shop.test";

	private static final String ALLOW_ORIGIN = "access-control-allow-origin";

	private RawMessage preflight(String origin, String method, String headers) {
		return this.gateway.request("OPTIONS", "/x", null, "Origin: " + origin,
				"Access-Control-Request-Method: " + method, "Access-Control-Request-Headers: " + headers);
	}

	private List<String> allowed(String... origins) {
		return Stream.of(origins)
			.filter((origin) -> origin.equals(get("Origin: " + origin).header(ALLOW_ORIGIN)))
			.toList();
	}

	@Test
	void answersAPreflightItself() {
		start(Cors.create().origins(SHOP).credentials(true));
		RawMessage response = preflight(SHOP, "PUT", "x-a,x-b");
		assertThat(response.status()).isEqualTo(204);
		assertThat(response.headers).contains(Map.entry("Access-Control-Allow-Origin", SHOP),
				Map.entry("Access-Control-Allow-Credentials", "true"),
				Map.entry("Access-Control-Allow-Methods", "GET, HEAD, POST, PUT, PATCH, DELETE"),
				Map.entry("Access-Control-Allow-Headers", "x-a,x-b"), Map.entry("Access-Control-Max-Age", "86400"));
		assertThat(this.upstream.seen()).isEmpty();
		assertThat(this.gateway.request("OPTIONS", "/x", null, "Origin: " + SHOP).text()).isEqualTo("ok");
	}

	@Test
	void aRefusedPreflightHasNoCorsHeaders() {
		start(Cors.create().origins(SHOP).methods("put").allowHeaders("X-A"));
		assertThat(preflight(SHOP, "PUT", "x-a").header("access-control-allow-headers")).isEqualTo("X-A");
		for (RawMessage response : List.of(preflight("https://other.test", "PUT", "x-a"),
				preflight(SHOP, "DELETE", "x-a"), preflight(SHOP, "PUT", "x-a, x-b"))) {
			assertThat(response.status()).isEqualTo(204);
			assertThat(response.names()).noneMatch((name) -> name.startsWith("access-control"));
			assertThat(response.header("vary"))
				.isEqualTo("Origin, Access-Control-Request-Method, Access-Control-Request-Headers");
		}
	}

	@Test
	void replacesTheUpstreamsHeadersAndAlwaysVaries() {
		start(Cors.create().origins(SHOP).exposeHeaders("ETag", "X-A"));
		this.upstream.answers(200, "", "Access-Control-Allow-Origin: *", "access-control-allow-credentials: true",
				"Vary: Accept", "Vary: X-Origin");
		RawMessage granted = get("Origin: " + SHOP);
		assertThat(granted.all(ALLOW_ORIGIN)).containsExactly(SHOP);
		assertThat(granted.header("access-control-expose-headers")).isEqualTo("ETag, X-A");
		assertThat(granted.header("access-control-allow-credentials")).isNull();
		for (RawMessage response : List.of(get(), get("Origin: https://other.test"))) {
			assertThat(response.names()).noneMatch((name) -> name.startsWith("access-control"));
			assertThat(response.all("vary")).containsExactly("Accept, X-Origin, Origin");
		}
		this.upstream.answers(200, "", "Vary: accept, origin");
		assertThat(get().all("vary")).containsExactly("accept, origin");
	}

	@Test
	void anyOriginDecoratesEveryResponseRefusalsIncluded() {
		start(Cors.create(), Policy.onRequest((exchange) -> {
			throw new GatewayException(403, "denied", "No");
		}).priority(Priority.GUARD));
		assertThat(get().header(ALLOW_ORIGIN)).isEqualTo("*");
		assertThat(get("Origin: null").header("vary")).isNull();
		assertThat(preflight("null", "GET", "").header(ALLOW_ORIGIN)).isEqualTo("*");
	}

	@Test
	void patternsMatchSchemePortAndWholeLabels() {
		start(Cors.create().origins("https://*.shop.test", " HTTPS://Typed.test:443/", "http://*.dev.test:3000"));
		assertThat(allowed("https://a.shop.test", "https://a.b.shop.test", "https://typed.test",
				"http://a.dev.test:3000", SHOP, "https://.shop.test", "https://myshop.test", "http://a.shop.test",
				"https://a.shop.test:8443", "https://a.shop.test.other.test", "https://other.test/.shop.test",
				"http://a.dev.test", "null"))
			.containsExactly("https://a.shop.test", "https://a.b.shop.test", "https://typed.test",
					"http://a.dev.test:3000");
	}

	@Test
	void conditionAndBeanAllowMoreButNeverNull() {
		start(Cors.create().originCondition("origin.endsWith('l')").origin(SHOP::equals));
		assertThat(allowed("https://a.local", SHOP, "https://other.test", "null")).containsExactly("https://a.local",
				SHOP);
		start(Cors.create().origins("null"));
		assertThat(allowed("null", SHOP)).containsExactly("null");
	}

	@Test
	void faults() {
		assertFaults(Cors.create().credentials(true), "credentials", "every origin");
		assertFaults(Cors.create().origins("shop.test", SHOP + "/app").methods("GET POST"), "'shop.test'", "/app'",
				"'GET POST'");
		assertFaults(Cors.create().origins(), "at least one origin");
	}

}
