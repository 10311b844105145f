package dev.stoma.internal.upstream;

import java.time.Duration;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.UpstreamSpec;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.policy.resilience.TimeoutPolicy;
import dev.stoma.policy.transform.ProxyPolicy;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

class EjectionAndStickinessTests {

	@AutoClose
	private final RawServer a = new RawServer().answers(200, "a");

	@AutoClose
	private final RawServer b = new RawServer().answers(200, "b");

	@AutoClose
	private LiveGateway gateway;

	private UpstreamSpec pool() {
		return Upstream.urls(this.a.url(), this.b.url());
	}

	private void start(UpstreamSpec pool, Policy... policies) {
		this.gateway = LiveGateway.of(TestGateway.builder()
			.trustedProxies("127.0.0.1")
			.policies(policies)
			.routes(Route.path("/**").to(pool)));
	}

	/** Who answered each request; {@code -} for the gateway's own error. */
	private String answers(int count, String... headers) {
		return IntStream.range(0, count)
			.mapToObj((i) -> this.gateway.request("POST", "/x", "1", headers).text())
			.map((text) -> (text.length() == 1) ? text : "-")
			.collect(Collectors.joining());
	}

	private static String cookie(RawMessage response) {
		return "Cookie: " + response.header("set-cookie").split(";")[0];
	}

	@Test
	void theGatewaysOwnCookieIsNotRewritten() {
		start(pool().stickyCookie("be").stripPrefix("/shop").rewriteCookies(true));
		assertThat(this.gateway.request("GET", "/shop/x", null, "X-Forwarded-Prefix: /api").header("set-cookie"))
			.contains("; Path=/api;");
	}

	@Test
	void repeated5xxEjectsAnAddressForATime() {
		this.a.answers(503, "a");
		start(pool().ejectAfter(2).ejectFor(Duration.ofSeconds(10)));
		assertThat(answers(8)).isEqualTo("ababbbbb");
		this.gateway.kit().clock().advance(Duration.ofSeconds(9));
		assertThat(answers(2)).isEqualTo("bb");
		this.gateway.kit().clock().advance(Duration.ofSeconds(1));
		assertThat(answers(8).replace("b", "")).isEqualTo("aa");
	}

	@Test
	void anyOtherStatusStartsTheCountAgain() {
		this.a.script((connection, request) -> connection.reply((this.a.seen().size() % 2 == 0) ? 404 : 500, "a"));
		start(pool().ejectAfter(2));
		assertThat(answers(10)).isEqualTo("ababababab");
	}

	@ParameterizedTest
	@ValueSource(strings = { "closes", "response-timeout", "timeout policy" })
	void failuresAndTimeoutsCount(String kind) {
		this.a.script((connection, request) -> {
			if (kind.equals("closes")) {
				connection.close();
			}
		});
		Duration limit = Duration.ofSeconds(1);
		start(pool().ejectAfter(1).responseTimeout(kind.equals("response-timeout") ? limit : Duration.ofSeconds(30)),
				kind.equals("timeout policy") ? new Policy[] { TimeoutPolicy.of(limit) } : new Policy[0]);
		assertThat(answers(4)).isEqualTo("-bbb");
	}

	@Test
	void aClientThatLeavesOrStallsEjectsNothing() {
		this.a.scriptOnHead((connection, request) -> connection.awaitClose());
		start(pool().ejectAfter(1), TimeoutPolicy.of(Duration.ofSeconds(1)));
		try (RawConnection leaving = this.gateway.connect().head("GET", "/x")) {
			await().until(() -> this.a.seen().size() == 1);
			leaving.reset();
		}
		await().until(() -> this.a.openConnections() == 0);
		assertThat(answers(1)).isEqualTo("b");
		try (RawConnection stalling = this.gateway.connect().head("POST", "/x", "Content-Length: 9")) {
			assertThat(stalling.response("POST").status()).isEqualTo(504);
		}
		this.a.answers(200, "a");
		assertThat(answers(2)).isEqualTo("ba");
	}

	@Test
	void halfOfThePoolStays() {
		this.a.answers(500, "a");
		this.b.answers(500, "b");
		start(pool().ejectAfter(1));
		assertThat(answers(4)).isEqualTo("abbb");
	}

	@Test
	void aCookieKeepsAClientOnItsAddressOnEveryGateway() {
		start(pool().stickyCookie("backend"));
		this.gateway.get("/x");
		RawMessage first = this.gateway.get("/x", "X-Forwarded-Proto: https", "X-Forwarded-Prefix: /api");
		assertThat(first.header("set-cookie"))
			.matches("backend=[0-9a-f]{16}; Path=/api; HttpOnly; SameSite=Lax; Secure");
		assertThat(answers(3, cookie(first))).isEqualTo("bbb");
		this.gateway.close();
		start(pool().stickyCookie("backend"), ProxyPolicy.create().stripHeaders("Cookie"));
		assertThat(answers(3, cookie(first))).isEqualTo("bbb");
		assertThat(this.gateway.get("/x", cookie(first)).names()).doesNotContain("set-cookie");
	}

	@Test
	void aClientMovesWhenItsAddressDropsOutAndThenStays() {
		start(pool().stickyCookie("backend").ejectAfter(1));
		String onA = cookie(this.gateway.get("/x"));
		this.a.answers(500, "a");
		assertThat(answers(1, onA)).isEqualTo("a");
		this.b.answers(200, "b", "Set-Cookie: own=1");
		RawMessage moved = this.gateway.get("/x", onA);
		assertThat(moved.all("set-cookie")).hasSize(2);
		this.gateway.kit().clock().advance(Duration.ofMinutes(1));
		assertThat(answers(3, "Cookie: " + moved.all("set-cookie").get(1).split(";")[0])).isEqualTo("bbb");
	}

	@Test
	void poolsShareOneCookieAndKeepNothingElseFromIt() {
		this.gateway = LiveGateway.of(Route.path("/x").to(pool().stickyCookie("backend")),
				Route.path("/y").to(Upstream.urls(this.a.url() + "/v2", this.b.url() + "/v2").stickyCookie("backend")));
		String one = cookie(this.gateway.get("/x", "Cookie: backend=<script>.00"));
		String both = cookie(this.gateway.get("/y", one));
		assertThat(both).matches("Cookie: backend=[0-9a-f]{16}\\.[0-9a-f]{16}");
		assertThat(answers(3, both)).isEqualTo("aaa");
		assertThat(this.gateway.get("/y", both).names()).doesNotContain("set-cookie");
	}

	@Test
	void theCacheGivesNoClientAnothersCookie() {
		this.a.answers(200, "a", "Cache-Control: max-age=60");
		start(pool().stickyCookie("backend"), CachePolicy.create());
		this.gateway.get("/x", cookie(this.gateway.get("/x")));
		RawMessage cached = this.gateway.get("/x");
		assertThat(cached.text()).isEqualTo("a");
		assertThat(cached.names()).doesNotContain("set-cookie");
	}

	@Test
	void optionsThatAreWrongOrIdleAreReported() {
		assertThatThrownBy(() -> TestGateway.builder()
			.yaml("""
					stoma:
					  edition: 2
					  routes:
					    b: {path: /b, upstream: {urls: ["%1$s", "%2$s"], eject-for: 1s, sticky-cookie: "true", ping-interval: 1s}}
					    c: {path: /c, upstream: {url: "%1$s", eject-after: 1, protocol: h2c, upgrades: [tcp]}}
					"""
				.formatted(this.a.url(), this.b.url()))
			.build()).hasMessageContainingAll("5 faults", "Set eject-after", "not a switch", "Only HTTP/2",
					"nothing to choose", "cannot switch");
		assertThatThrownBy(() -> start(pool().ejectAfter(-1).stickyCookie("a b").pingInterval(Duration.ofSeconds(-1))))
			.hasMessageContainingAll("0 (never)", "the cookie's name", "ping-interval");
	}

}
