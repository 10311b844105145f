package dev.stoma.internal.policy.cache;

import java.time.Duration;
import java.util.Objects;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import static org.assertj.core.api.Assertions.assertThat;

class CacheValidationTests extends CacheFixture {

	private static final String MODIFIED = "Sun, 06 Nov 1994 08:49:37 GMT";

	@Test
	void notModifiedUpdatesHeadersButNotWhatDescribesTheBytes() {
		start(CachePolicy.create());
		answer(200, "ETag: \"a\"", "Last-Modified: " + MODIFIED, "Cache-Control: max-age=5", "x-old: 1", "x-kept: 1",
				"Age: 2");
		get("/a");
		advance(3600);
		answer(304, "ETag: \"a\"", "Cache-Control: max-age=50", "x-old: 2", "Content-Encoding: gzip");
		RawMessage revalidated = get("/a", "If-None-Match: \"mine\"");
		assertThat(Stream.of("if-none-match", "if-modified-since").map(upstream().last()::header))
			.containsExactly("\"a\"", MODIFIED);
		assertThat(revalidated.header("cache-status")).isEqualTo("stoma; fwd=stale; fwd-status=304");
		assertThat(revalidated.text()).isEqualTo("answer 1");
		RawMessage hit = get("/a");
		assertThat(Stream.of("cache-status", "x-old", "x-kept", "content-encoding").map(hit::header))
			.containsExactly("stoma; hit; ttl=50", "2", "1", null);
		advance(50 + 3601);
		assertThat(get("/a").header("cache-status")).isEqualTo("stoma; fwd=uri-miss");
	}

	@Test
	void notModifiedWithACookieReachesOnlyItsClient() {
		start(CachePolicy.create());
		answer(200, "ETag: \"a\"", "Cache-Control: no-cache");
		get("/a");
		answer(304, "Set-Cookie: id=ann", "Cache-Control: max-age=50");
		assertThat(get("/a").header("set-cookie")).isEqualTo("id=ann");
		answer(200);
		assertThat(get("/a").header("set-cookie")).isNull();
	}

	@Test
	void notModifiedAboutAnotherResponseLeadsToAFullFetch() {
		start(CachePolicy.create());
		answer(200, "ETag: \"a\"", "Cache-Control: no-cache");
		get("/a");
		upstream().next((exchange) -> Mono.just(response(304, "ETag: \"b\"")));
		assertThat(get("/a").text()).isEqualTo("answer 3");
		assertThat(upstream().last().header("if-none-match")).isNull();
	}

	@Test
	void clientsOwnConditionalPassesOnAMiss() {
		start(CachePolicy.create());
		answer(304, "Cache-Control: max-age=50");
		assertThat(get("/a", "If-None-Match: \"a\"").status()).isEqualTo(304);
		answer(200);
		assertThat(outcome("/a")).isEqualTo("MISS");
	}

	@Test
	void headFreshensAMatchingEntryAndDropsAnother() {
		start(CachePolicy.create());
		answer(200, "ETag: \"a\"");
		get("/a");
		advance(301);
		this.gateway.request("HEAD", "/a", null);
		assertThat(get("/a").text()).isEqualTo("answer 1");
		answer(200, "ETag: \"b\"");
		this.gateway.request("HEAD", "/a", null, "Cache-Control: no-cache");
		assertThat(outcome("/a")).isEqualTo("MISS");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			304 | HIT  |          | If-None-Match: "x,y", W/"a"
			304 | HIT  |          | If-None-Match: *
			200 | HIT  | answer 1 | If-None-Match: "b" & If-Modified-Since: Sun, 06 Nov 1994 08:49:37 GMT
			304 | HIT  |          | If-Modified-Since: Sunday, 06-Nov-94 08:49:37 GMT
			200 | HIT  | answer 1 | If-Modified-Since: Sun, 06 Nov 1994 08:49:36 GMT
			200 | HIT  | answer 1 | If-Modified-Since: yesterday
			200 | MISS | answer 2 | If-Match: "a"
			206 | HIT  | nsw      | Range: bytes=1-3
			206 | HIT  | r 1      | Range: bytes=5-99 & If-Range: "a"
			206 | HIT  | 1        | Range: bytes=-1 & If-Range: Sun, 06 Nov 1994 08:49:37 GMT
			200 | HIT  | answer 1 | Range: bytes=1-3 & If-Range: W/"a"
			416 | HIT  |          | Range: bytes=8-
			200 | MISS | answer 2 | Range: bytes=0-1,3-4
			""")
	void answersConditionsAndRangesFromTheEntry(int status, String outcome, String body, String request) {
		start(CachePolicy.create());
		answer(200, "ETag: \"a\"", "Last-Modified: " + MODIFIED);
		get("/a");
		RawMessage response = get("/a", lines(request));
		assertThat(response.status()).isEqualTo(status);
		assertThat(response.header("x-cache")).isEqualTo(outcome);
		assertThat(response.text()).isEqualTo(Objects.requireNonNullElse(body, ""));
	}

	@Test
	void rangeIsForwardedOnAMissAndDescribedOnAHit() {
		start(CachePolicy.create());
		get("/a", "Range: bytes=2-");
		assertThat(upstream().last().header("range")).isEqualTo("bytes=2-");
		assertThat(get("/a", "Range: bytes=2-").header("content-range")).isEqualTo("bytes 2-7/8");
		assertThat(get("/a", "Range: bytes=-0").header("content-range")).isEqualTo("bytes */8");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			10 | no-cache       | max-age=60                   | fwd=request; stored
			0  | max-age=0      | max-age=60                   | fwd=request; stored
			10 | max-age=9      | max-age=60                   | fwd=request; stored
			10 | max-age=10     | max-age=60                   | hit; ttl=50
			10 | min-fresh=51   | max-age=60                   | fwd=request; stored
			10 | min-fresh=50   | max-age=60                   | hit; ttl=50
			10 | no-store       | max-age=60                   | hit; ttl=50
			10 | only-if-cached | max-age=60                   | hit; ttl=50
			70 | only-if-cached | max-age=60                   | detail=only-if-cached
			70 | max-stale      | max-age=60                   | hit; ttl=-10
			70 | max-stale=10   | max-age=60                   | hit; ttl=-10
			70 | max-stale=9    | max-age=60                   | fwd=stale; stored
			70 | max-stale      | max-age=60, must-revalidate  | fwd=stale; stored
			70 | max-stale      | max-age=60, proxy-revalidate | fwd=stale; stored
			70 | max-stale      | s-maxage=60                  | fwd=stale; stored
			70 | max-age=99     | max-age=60, stale-while-revalidate=60 | fwd=stale; stored
			""")
	void honoursRequestDirectives(long age, String request, String response, String status) {
		start(CachePolicy.create());
		answer(200, "Cache-Control: " + response, "ETag: \"a\"");
		get("/a");
		advance(age);
		assertThat(get("/a", "Cache-Control: " + request).header("cache-status")).isEqualTo("stoma; " + status);
	}

	@Test
	void onlyIfCachedNeverReachesTheUpstream() {
		start(CachePolicy.create());
		RawMessage response = get("/a", "Cache-Control: only-if-cached");
		assertThat(response.status()).isEqualTo(504);
		assertThat(response.text()).contains("not_cached");
		assertThat(upstream().requests()).isEmpty();
	}

	@Test
	void staleResponseIsServedDuringOneRefresh() {
		start(CachePolicy.create().staleWhileRevalidate(Duration.ofMinutes(1)));
		get("/a");
		advance(310);
		Sinks.One<GatewayResponse> refreshed = Sinks.one();
		upstream().always((exchange) -> refreshed.asMono());
		assertThat(this.gateway.request("HEAD", "/a", null).header("x-cache")).isEqualTo("STALE");
		assertThat(get("/a").header("cache-status")).isEqualTo("stoma; hit; ttl=-10");
		refreshed.tryEmitValue(response(200));
		this.gateway.kit().awaitBackground();
		assertThat(get("/a").text()).isEqualTo("answer 2");
		assertThat(upstream().requests()).extracting((seen) -> seen.request().method()).containsExactly("GET", "GET");
	}

	@Test
	void refreshThatMayNotBeStoredEndsStaleUse() {
		start(CachePolicy.create().staleWhileRevalidate(Duration.ofMinutes(1)));
		get("/a");
		advance(310);
		answer(200, "Cache-Control: no-store");
		assertThat(outcome("/a")).isEqualTo("STALE");
		this.gateway.kit().awaitBackground();
		assertThat(outcome("/a")).isEqualTo("BYPASS");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			200 | 503 | 20 | max-age=10
			200 | 500 | 39 | max-age=10
			500 | 500 | 40 | max-age=10
			501 | 501 | 20 | max-age=10
			503 | 503 | 20 | max-age=10, stale-if-error=5
			200 | 504 | 99 | max-age=10, stale-if-error=100
			503 | 503 | 20 | max-age=10, must-revalidate
			503 | 503 | 20 | s-maxage=10
			503 | 503 | 1  | max-age=10, no-cache
			""")
	void staleResponseStandsInForErrors(int expected, int error, long age, String control) {
		start(CachePolicy.create().staleIfError(Duration.ofSeconds(30)));
		answer(200, "Cache-Control: " + control, "ETag: \"a\"");
		get("/a");
		advance(age);
		answer(error);
		RawMessage response = get("/a");
		assertThat(response.status()).isEqualTo(expected);
		assertThat(response.header("x-cache")).isEqualTo((expected == 200) ? "STALE" : "SKIP");
	}

	@Test
	void staleResponseStandsInForNoResponse() {
		start(CachePolicy.create().staleIfError(Duration.ofSeconds(30)));
		get("/a");
		advance(310);
		upstream()
			.always((exchange) -> Mono.error(new GatewayException(502, "upstream_error", "x").asUpstreamFailure()));
		RawMessage response = get("/a");
		assertThat(response.text()).isEqualTo("answer 1");
		assertThat(response.header("cache-status")).isEqualTo("stoma; fwd=stale");
	}

}
