package dev.stoma.internal.web;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;

import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class FollowRedirectsTests extends TrafficFixture {

	private static final String FILE = """
			stoma:
			  edition: 2
			  trusted-proxies: [127.0.0.1]
			  upstreams:
			    shop: {url: '${SHOP}', strip-prefix: /shop, follow-redirects: true}
			    plain: {url: '${SHOP}', strip-prefix: /shop}
			  routes:
			    shop: {path: /shop/**, upstream: shop}
			    narrow: {path: /shop/narrow/**, upstream: shop, policies: [{type: bulkhead, max-concurrent-calls: 1}]}
			    cached: {path: /shop/cached/**, upstream: shop, policies: [{type: cache, ttl: 1m}]}
			    plain: {path: /shop/plain, upstream: plain}
			    own: {path: '/shop/users/{id}', upstream: shop, policies: [{type: interrupt, condition: "param('id') != 'ann'", status-code: 403}]}
			""";

	@BeforeEach
	void start() {
		this.upstream.script((connection, request) -> {
			String[] parts = request.target().split("\\?to=", 2);
			if (parts.length > 1 || request.target().equals("/loop")) {
				connection.reply(302, request.method().equals("HEAD") ? null : "moved",
						"Location: "
								+ ((parts.length > 1) ? URLDecoder.decode(parts[1], StandardCharsets.UTF_8) : "/loop"),
						"Cache-Control: max-age=60", parts[0].equals("/login") ? "Set-Cookie: a=b" : "X-A: b");
			}
			else {
				connection.reply(200, request.method().equals("HEAD") ? null : request.target(),
						"Cache-Control: public, max-age=60");
			}
		});
		start(TestGateway.builder().yaml(FILE).property("SHOP", this.upstream.url()));
	}

	private RawMessage redirected(String from, String location, String... headers) {
		return get("/shop" + from + "?to=" + URLEncoder.encode(location, StandardCharsets.UTF_8), headers);
	}

	@Test
	void everyFormOfTheSameOriginIsFollowed() {
		Map.of("/b?c=%20", "/b?c=%20", this.upstream.url() + "/b", "/b", "http://gateway.test/shop/b", "/b", "c",
				"/a/c", "../d", "/d", "?e", "/a/b?e", "/x?to=/y", "/y")
			.forEach((location, reached) -> {
				assertThat(redirected("/a/b", location).text()).as(location).isEqualTo(reached);
				assertThat(
						redirected("/a/b", location.replace("test/shop", "test/api/shop"), "X-Forwarded-Prefix: /api")
							.text())
					.as(location)
					.isEqualTo(reached);
			});
		passed(this.gateway.request("HEAD", "/shop/a?to=/b", null));
	}

	@Test
	void whatWasReachedIsNotSharedUnderTheFirstUrl() {
		for (int i = 0; i < 2; i++) {
			RawMessage response = redirected("/cached/me", "/cached/ann");
			assertThat(response.text() + " " + response.header("cache-control") + " "
					+ response.header("content-location"))
				.isEqualTo("/cached/ann private, no-cache http://gateway.test/shop/cached/ann");
		}
		assertThat(get("/shop/cached/ann").header("cache-control")).isEqualTo("public, max-age=60");
	}

	@Test
	void guardsJudgeTheNewPath() {
		passed(redirected("/a", "/users/ann"));
		assertThat(redirected("/a", "/users/bob").status()).isEqualTo(403);
		assertThat(redirected("/users/ann", "/users/bob").status()).isEqualTo(403);
		refused(redirected("/a", "/Users/bob"), 400, "invalid_path");
		assertThat(this.upstream.seen()).noneMatch((request) -> request.target().endsWith("sers/bob"));
	}

	@Test
	void theRestIsLeftToTheClient() {
		for (String location : List.of(this.other.url() + "/a", "//other.test/shop/a", "https://gateway.test/shop/a",
				"/plain", "../../outside", "/a#top", "/%2e%2e/a")) {
			assertThat(redirected("/a", location).status()).as(location).isEqualTo(302);
		}
		assertThat(redirected("/login", "/a").header("set-cookie")).isEqualTo("a=b");
		assertThat(this.gateway.request("POST", "/shop/a?to=/b", "x").status()).isEqualTo(302);
		assertThat(redirected("/a", "/login/../x").status()).isEqualTo(302);
		assertThat(redirected("/a", "/b/c?to=d%23top").header("location"))
			.isEqualTo("http://gateway.test/shop/b/d#top");
		assertThat(this.other.acceptedConnections()).isZero();
	}

	@Test
	void aStepDoesNotWaitForTheOneBefore() {
		passed(redirected("/narrow/a", "/narrow/b"));
	}

	@Test
	void aLoopEnds() {
		assertThat(get("/shop/loop").header("location")).isEqualTo("/shop/loop");
		assertThat(this.upstream.seen()).hasSize(6);
	}

	@Test
	void doubtsAreReported() {
		assertThatThrownBy(() -> yaml(
				"{type: fallback, upstream: {url: 'OTHER', follow-redirects: true, rewrite-location: false}}")
			.property("stoma.edition", "2")
			.build()).hasMessageContaining("follow-redirects");
	}

}
