package dev.stoma.internal.policy.cache;

import java.lang.reflect.Proxy;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Upstream;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.store.CacheFilter;
import dev.stoma.store.CachePurger;
import dev.stoma.store.CacheStore;
import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestUpstream;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;
import software.amazon.awssdk.regions.Region;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class CacheStorageTests extends CacheFixture {

	@Test
	void hitRepeatsTheResponseWithItsAge() {
		start(CachePolicy.create(),
				Policy.onResponse((exchange, response) -> response.addHeader("x-outer", "1")).priority(1));
		answer(200, "ETag: \"a\"", "Content-Encoding: br", "Link: <a>", "Link: <b>", "Age: 10",
				"Cache-Status: inner; hit", "Connection: x-hop", "x-hop: 1", "Proxy-Authentication-Info: a",
				"Cache-Tag: t", "x-cache-timeout: 1 min");
		RawMessage miss = get("/a");
		advance(5);
		RawMessage hit = get("/a");
		assertThat(miss.header("cache-status")).isEqualTo("inner; hit, stoma; fwd=uri-miss; stored");
		assertThat(hit.header("cache-status")).isEqualTo("inner; hit, stoma; hit; ttl=45");
		assertThat(hit.text()).isEqualTo("answer 1");
		assertThat(hit.all("age")).containsExactly("15");
		assertThat(hit.header("etag")).isEqualTo("\"a\"");
		assertThat(hit.header("content-encoding")).isEqualTo("br");
		assertThat(hit.header("date")).isNotNull().isEqualTo(miss.header("date"));
		assertThat(hit.all("link")).containsExactly("<a>", "<b>");
		assertThat(hit.all("x-outer")).hasSize(1);
		assertThat(Stream.of("x-hop", "proxy-authentication-info", "cache-tag", "x-cache-timeout").map(hit::header))
			.containsOnlyNulls();
		assertThat(Stream.of("cache-tag", "x-cache-timeout").map(miss::header)).containsOnlyNulls();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			MISS   | 200 |                                              |
			MISS   | 204 |                                              |
			MISS   | 404 |                                              |
			SKIP   | 302 |                                              |
			SKIP   | 500 | x-cache-timeout: 1h                          |
			MISS   | 500 | Cache-Control: max-age=9                     |
			MISS   | 599 | Cache-Control: s-maxage=9                    |
			SKIP   | 599 | Cache-Control: max-age=9, must-understand    |
			SKIP   | 206 | Cache-Control: max-age=9                     |
			SKIP   | 412 | Cache-Control: max-age=9                     |
			BYPASS | 200 | Cache-Control: No-StOrE                      |
			BYPASS | 200 | Cache-Control: no-store & x-cache-timeout: 1h |
			BYPASS | 200 | Cache-Control: max-age=9 & Cache-Control: private |
			BYPASS | 200 | Cache-Control: private="x-a", max-age=9      |
			BYPASS | 200 | Cache-Control: max-age=9; private            |
			MISS   | 200 | Cache-Control: x="a, no-store", max-age=9    |
			BYPASS | 200 | Cache-Control: no-cache                      |
			BYPASS | 200 | Cache-Control: max-age=x                     |
			BYPASS | 200 | Expires: 0                                   |
			BYPASS | 200 | Set-Cookie: a=1                              |
			BYPASS | 200 | Vary: accept, *                              |
			BYPASS | 200 | x-cache-expire: GET/other                    |
			BYPASS | 200 |                                              | Cache-Control: no-store
			BYPASS | 200 | Cache-Control: max-age=9                     | Authorization: a
			MISS   | 200 | Cache-Control: public                        | Authorization: a
			MISS   | 200 | Cache-Control: s-maxage=9                    | Authorization: a
			MISS   | 200 | Cache-Control: max-age=9, must-revalidate    | Authorization: a
			BYPASS | 200 | Cache-Control: max-age=9                     | x-user: ann
			BYPASS | 200 | ETag: "a"                                    | Cookie: a=1
			MISS   | 200 | Cache-Control: max-age=9                     | Cookie: a=1
			SKIP   | 200 |                                              | X-HTTP-Method-Override: DELETE
			""")
	void storesOnlyWhatMayBeShared(String outcome, int status, String response, String request) {
		start(signIn(), CachePolicy.create());
		answer(status, lines(response));
		assertThat(outcome("/a", lines(request))).isEqualTo(outcome);
		assertThat(outcome("/a").equals("HIT")).isEqualTo(outcome.equals("MISS"));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			300  | x-other: 1
			3600 | x-cache-timeout: 1 hour & Cache-Control: s-maxage=5
			90   | x-cache-timeout: 1.5m
			1    | x-cache-timeout: 20
			20   | Cache-Control: max-age=5, S-MAXAGE=20
			20   | Cache-Control: max-age="020", max-age=99 & Expires: 0
			20   | Cache-Control: max-age=30 & Age: 10, 25
			30   | Cache-Control: max-age=30 & Age: -10
			20   | Cache-Control: max-age=30 & Date: Sun, 06 Nov 2044 08:49:27 GMT
			60   | Expires: Sun, 06 Nov 2044 08:50:37 GMT
			60   | Expires: Sunday, 06-Nov-44 08:50:37 gmt
			60   | Expires: Sun Nov  6 08:50:37 2044
			60   | Expires: Sun, 06 Nov 2044 09:01:00 GMT & Date: Sun, 06 Nov 2044 09:00:00 GMT
			""")
	void staysFreshForExactly(long seconds, String response) {
		TestClock clock = new TestClock();
		clock.set(Instant.parse("2044-11-06T08:49:37Z"));
		start(TestGateway.builder().clock(clock).policies(CachePolicy.create()));
		answer(200, lines(response));
		get("/a");
		advance(seconds - 1);
		assertThat(get("/a").header("cache-status")).isEqualTo("stoma; hit; ttl=1");
		advance(1);
		assertThat(get("/a").header("cache-status")).startsWith("stoma; fwd=stale");
	}

	@Test
	void eventStreamsLargeBodiesAndGatewayAnswersAreSkipped() {
		start(CachePolicy.create().maxEntrySize(DataSize.ofBytes(10)),
				(exchange, chain) -> exchange.request().path().equals("/made") ? Mono.just(GatewayResponse.text("x"))
						: chain.next(exchange));
		upstream().next((exchange) -> Mono.just(response(200).header("Content-Type", "Text/Event-Stream; a=b")))
			.next((exchange) -> Mono.just(GatewayResponse.text("eleven long")))
			.next((exchange) -> Mono.just(GatewayResponse.text("just fits!")));
		assertThat(Stream.of("/events", "/large", "/made", "/fits").map(this::outcome)).containsExactly("SKIP", "SKIP",
				"SKIP", "MISS");
	}

	@Test
	void zeroTtlKeepsOnlyWhatStatesFreshnessOrCanBeValidated() {
		start(CachePolicy.create().ttl(Duration.ZERO).staleIfError(Duration.ofMinutes(1)));
		assertThat(outcome("/plain")).isEqualTo("BYPASS");
		answer(200, "ETag: \"a\"");
		assertThat(outcome("/tagged")).isEqualTo("MISS");
		answer(304);
		assertThat(outcome("/tagged")).isEqualTo("REVALIDATED");
	}

	@Test
	void anonymousEntryIsNotGivenToCallersWithCredentialsOrCookies() {
		start(signIn(), CachePolicy.create().key("all"));
		get("/a");
		for (String line : List.of("Authorization: a", "x-user: ann", "Cookie: a=1")) {
			assertThat(get("/a", line).header("cache-status")).isEqualTo("stoma; fwd=request");
		}
		assertThat(get("/b").text()).isEqualTo("answer 1");
	}

	@Test
	void identityFoundInsideTheCacheStillBarsStoring() {
		start(CachePolicy.create(), signIn().priority(50));
		assertThat(outcome("/a", "x-user: ann")).isEqualTo("BYPASS");
	}

	@Test
	void variantChosenInsideTheCacheIsNotShared() {
		start(signIn(), CachePolicy.create(),
				Policy.onRequest((exchange) -> exchange.request().header("x-tenant", exchange.identity().name())));
		answer(200, "Cache-Control: public", "Vary: x-tenant");
		assertThat(outcome("/a", "x-user: ann")).isEqualTo("BYPASS");
		assertThat(outcome("/a", "x-user: ann", "x-tenant: bob")).isEqualTo("BYPASS");
		answer(200, "Cache-Control: public", "Vary: Origin, x-version");
		get("/a", "x-user: ann", "x-version: 1");
		assertThat(outcome("/a", "x-user: bob", "x-version: 1")).isEqualTo("HIT");
	}

	@Test
	void perIdentityKeepsNamedCallersApart() {
		start(signIn(), CachePolicy.create().perIdentity(true));
		assertThat(Stream
			.of("x-user: ann & Cookie: a", "x-user: bob", "x-user: ann & x-issuer: other", "x-user: ann", "Accept: */*",
					"x-user: ", "x-user: ")
			.map((headers) -> get("/me", lines(headers)).text()))
			.containsExactly("answer 1", "answer 2", "answer 3", "answer 1", "answer 4", "answer 5", "answer 6");
	}

	@Test
	void declaredCredentialsCountAndStayOutOfKeys() {
		Policy token = new PolicySpec("token", Priority.AUTHENTICATION) {
			@Override
			public Policy assemble(PolicyContext context) {
				context.declareCredential("token");
				return Policy.onRequest((exchange) -> exchange.request().removeQuery("token"));
			}
		};
		start(token, CachePolicy.create());
		assertThat(outcome("/a?token=1")).isEqualTo("BYPASS");
		assertThat(outcome("/a", "Token: 1")).isEqualTo("BYPASS");
		answer(200, "Cache-Control: public");
		get("/a?x=1&token=1");
		assertThat(outcome("/a?token=2&x=1")).isEqualTo("HIT");
		assertThat(this.gateway.kit().bean(CachePurger.class).purgeKey("/a?x=1").block()).isOne();
	}

	@Test
	void keyIsScopedByOriginRuleEditsAndPrefix() {
		Upstream beta = (exchange) -> Mono.just(GatewayResponse.of(200).origin(GatewayResponse.Origin.UPSTREAM));
		start(TestGateway.builder().trustedProxies("127.0.0.1").policies(Policy.onRequest((exchange) -> {
			if (exchange.request().header("x-rule") != null) {
				exchange.request().upstream(beta);
			}
			exchange.request().query("tenant", Objects.requireNonNullElse(exchange.request().header("x-tenant"), ""));
		}).priority(1), CachePolicy.create()));
		List<String> requests = List.of("x-none: 1", "Host: other.test", "Host: gateway.test:1337",
				"X-Forwarded-Proto: https", "X-Forwarded-Host: public.test", "X-Forwarded-Prefix: /p", "x-rule: beta",
				"x-tenant: b");
		assertThat(requests.stream().map((line) -> outcome("/a", line))).containsOnly("MISS");
		assertThat(requests.stream().map((line) -> outcome("/a", line))).containsOnly("HIT");
		assertThat(outcome("/a", "Host: GATEWAY.test:80")).isEqualTo("HIT");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			HIT  | Foo             | Foo: 1,2                  | Foo: 1 & foo: 2
			MISS | Foo             | Foo: a                    | Foo: A
			MISS | Foo             | Foo: "a, b"               | Foo: "a,b"
			MISS | Foo             | Foo:                      | Bar: 1
			HIT  | Foo             | Bar: 1                    | Bar: 2
			MISS | Foo, Bar        | Foo: 1                    | Bar: 1
			HIT  | accept-encoding | Accept-Encoding: gzip, br | Accept-Encoding: BR,gzip
			MISS | Accept-Language | Accept-Language: en, de   | Accept-Language: de, en
			MISS | Authorization   | Authorization: ann        | Authorization: bob
			""")
	void variantsMatchAfterNormalising(String outcome, String vary, String first, String second) {
		start(signIn(), CachePolicy.create());
		answer(200, "Vary: " + vary, "Cache-Control: public");
		get("/a", lines(first));
		RawMessage response = get("/a", lines(second));
		assertThat(response.header("x-cache")).isEqualTo(outcome);
		assertThat(response.header("cache-status")).containsAnyOf("hit", "vary-miss");
		assertThat(get("/a", lines(first)).text()).isEqualTo("answer 1");
	}

	@Test
	void varyHeadersJoinTheResponsesOwn() {
		start(CachePolicy.create().varyHeaders("X-Tenant", "accept").cacheStatusHeader("x-edge"));
		answer(200, "Vary: Accept");
		assertThat(get("/a", "x-tenant: a").header("vary")).isEqualTo("Accept, X-Tenant");
		assertThat(get("/a", "x-tenant: b").header("x-edge")).isEqualTo("MISS");
	}

	@Test
	void headersThatNoCacheListsAreLeftOut() {
		start(CachePolicy.create());
		answer(200, "Cache-Control: no-cache=\"X-A, x-b\", max-age=9", "x-a: 1", "x-c: 1");
		assertThat(get("/a").header("x-a")).isEqualTo("1");
		RawMessage hit = get("/a");
		assertThat(Stream.of("x-cache", "x-a", "x-c").map(hit::header)).containsExactly("HIT", null, "1");
	}

	@Test
	void headReadsGetEntriesAndStoresNone() {
		start(CachePolicy.create());
		assertThat(this.gateway.request("HEAD", "/a", null).header("x-cache")).isEqualTo("SKIP");
		assertThat(outcome("/a")).isEqualTo("MISS");
		RawMessage head = this.gateway.request("HEAD", "/a", null);
		assertThat(Stream.of("x-cache", "content-length").map(head::header)).containsExactly("HIT", "8");
		assertThat(this.gateway.request("GET", "/a", "body").header("cache-status")).isEqualTo("stoma; fwd=bypass");
		assertThat(this.gateway.request("POST", "/a", "").header("cache-status")).isEqualTo("stoma; fwd=method");
	}

	@Test
	void chunkedGetIsCachedOnlyIfItsBodyIsEmpty() {
		start(CachePolicy.create());
		get("/a");
		try (RawConnection client = this.gateway.connect()) {
			client.head("GET", "/a", "Transfer-Encoding: chunked").chunk("");
			assertThat(client.response("GET").header("x-cache")).isEqualTo("HIT");
			client.head("GET", "/a", "Transfer-Encoding: chunked").chunk("one").chunk("two").chunk("");
			assertThat(client.response("GET").header("x-cache")).isEqualTo("SKIP");
			assertThat(upstream().last().text()).isEqualTo("onetwo");
		}
	}

	@Test
	void postIsKeyedByItsBody() {
		start(CachePolicy.create().methods("get", "post").maxEntrySize(DataSize.ofBytes(10)));
		get("/a");
		assertThat(Stream.of("one", "two", "one", "far too long")
			.map((body) -> this.gateway.request("POST", "/a", body).header("x-cache")))
			.containsExactly("MISS", "MISS", "HIT", "SKIP");
		assertThat(upstream().requests()).extracting(TestUpstream.Received::text)
			.containsExactly("", "one", "two", "far too long");
		assertThat(outcome("/a")).isEqualTo("HIT");
	}

	@Test
	void failingStoreNeverFailsARequest() {
		CacheStore hanging = new CacheStore() {
			@Override
			public Region region(String id, DataSize maxSize) {
				return (Region) Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] { Region.class },
						(proxy, method, arguments) -> Mono.never());
			}

			@Override
			public Mono<Long> purge(CacheFilter filter) {
				throw new IllegalStateException("down");
			}
		};
		start(TestGateway.builder().bean("store", hanging).policies(CachePolicy.create()));
		assertThat(outcome("/a")).isEqualTo("SKIP");
		assertThat(this.gateway.request("PUT", "/a", "1").status()).isEqualTo(200);
	}

	@Test
	void reportsEveryFaultyOption() {
		assertThatThrownBy(() -> TestGateway.of(CachePolicy.create()
			.ttl(Duration.ofSeconds(-1))
			.methods("PUT", "HEAD")
			.cacheableStatuses(304)
			.varyHeaders("*")
			.cacheStatusHeader("a b")
			.maxSize(DataSize.ofBytes(0)))).hasMessageContainingAll("ttl", "list GET too", "cacheable-statuses",
					"vary-headers", "cache-status-header", "max-size");
	}

}
