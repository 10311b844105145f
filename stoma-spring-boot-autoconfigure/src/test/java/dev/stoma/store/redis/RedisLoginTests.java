package dev.stoma.store.redis;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Base64;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.policy.auth.OidcLogin;
import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Browser;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.OpenIdProvider;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static dev.stoma.store.redis.RedisProcess.eventually;
import static dev.stoma.testing.Browser.location;
import static org.assertj.core.api.Assertions.assertThat;

/** Gateways that share their log-in sessions through Redis. */
class RedisLoginTests {

	private final TestClock clock = new TestClock();

	private final RedisProcess redis = new RedisProcess().start();

	private final OpenIdProvider provider = new OpenIdProvider(this.clock);

	private final Deque<AutoCloseable> resources = new ArrayDeque<>(List.of(this.provider, this.redis));

	@AfterEach
	void stop() throws Exception {
		for (AutoCloseable resource : this.resources) {
			resource.close();
		}
	}

	private TestGateway gateway(String issuer) {
		RedisStores stores = this.redis.connectPatiently(null);
		this.resources.push(stores);
		TestGateway gateway = TestGateway.builder()
			.clock(this.clock)
			.bean("sessions", stores.sessions())
			.policies(OidcLogin.of(this.provider.url(), "web")
				.issuer(issuer)
				.clientSecret(OpenIdProvider.CLIENT_SECRET)
				.sessionSecret(Signing.SECRET))
			.build();
		this.resources.push(gateway);
		return gateway;
	}

	private void logOutByProvider(TestGateway gateway, Map<String, Object> claims) {
		new Browser(gateway)
			.send("POST", "/auth/backchannel-logout",
					"logout_token=" + this.provider.logoutToken((token) -> token.putAll(claims)))
			.passed();
	}

	@Test
	void eachStepCanBeTakenOnEitherGateway() {
		TestGateway one = gateway(this.provider.url());
		TestGateway other = gateway(this.provider.url());
		Browser first = new Browser(one);
		String callback = this.provider.authorize(location(first.open("/a")), "ann", "ann-1");
		first.keepCookies(first.at(other).open(callback));
		first.open(callback).says("used already");
		List<Browser> both = List.of(first, first.at(other));
		for (int round = 1; round <= 5; round++) {
			this.clock.advance(Duration.ofSeconds(301));
			both.stream()
				.flatMap((each) -> GatewayFixture.together(8, () -> each.fetch("/")).stream())
				.toList()
				.forEach((reply) -> reply.join().passed());
			assertThat(this.provider.grants).hasSize(1 + round);
		}
		logOutByProvider(other, Map.of("sid", "ann-1"));
		both.forEach((each) -> each.fetch("/").unauthorized());
	}

	@Test
	void redisHoldsNothingReadableAndAMovedSessionIsNone() {
		TestGateway gateway = gateway(this.provider.url());
		Browser ann = new Browser(gateway);
		ann.logIn(this.provider, "/", "ann", "ann-1");
		Map<String, String> anns = sessions();
		Browser bob = new Browser(gateway);
		bob.logIn(this.provider, "/", "bob", "bob-1");
		assertThat(sessions()).hasSize(2).allSatisfy((key, value) -> {
			String decoded = new String(Base64.getUrlDecoder().decode(value.split("\\.")[3]),
					StandardCharsets.ISO_8859_1);
			assertThat(key + value + decoded).doesNotContain(this.provider.issued)
				.doesNotContain(ann.cookies().get("stoma-session"), "shop.test");
			assertThat(this.redis.<Long>ask((client) -> client.ttl(key))).isBetween(1700L, 1800L);
		});
		sessions().keySet()
			.forEach((key) -> this.redis.ask((client) -> client.set(key, anns.values().iterator().next())));
		ann.fetch("/").passed();
		bob.fetch("/").unauthorized();
	}

	private Map<String, String> sessions() {
		return this.redis.ask((client) -> client.keys("stoma:shop:v1:session:*")
			.stream()
			.filter((key) -> client.strlen(key) > 1)
			.collect(Collectors.toMap((key) -> key, client::get)));
	}

	@Test
	void outageOfRedisIsAnErrorAndNoRedirect() {
		Browser browser = new Browser(gateway(this.provider.url()));
		browser.logIn(this.provider, "/", "ann", "ann-1");
		String callback = this.provider.authorize(location(browser.open("/auth/login")), "ann", "ann-1");
		this.redis.stop();
		browser.fetch("/").refused(503, "auth_unavailable");
		assertThat(Stream.of("/", callback).map(browser::open))
			.allSatisfy((page) -> assertThat(page.says("auth_unavailable").status()).isEqualTo(503));
		browser.fetch("POST", "/auth/logout").refused(503, "auth_unavailable");
		this.redis.start();
		eventually(() -> browser.open(callback).status() == 302);
		browser.fetch("/").passed();
	}

	@ParameterizedTest
	@CsvSource({ "sub, ann", "sid, ann-1" })
	void formatVersion1IsRead(String claim, String value) throws IOException {
		this.clock.set(Instant.parse("2100-01-01T00:00:10Z"));
		this.redis.loadFormatSample();
		this.provider.publishAs("https://id.example");
		TestGateway gateway = gateway("https://id.example");
		Browser browser = new Browser(gateway);
		browser.setCookie("stoma-session", "c".repeat(43));
		logOutByProvider(gateway, Map.of(claim, value, "jti", "used"));
		browser.fetch("/").passed();
		assertThat(gateway.upstream().last().header("authorization")).isEqualTo("Bearer access");
		assertThat(gateway.upstream().last().exchange().identity().name()).isEqualTo("ann");
		logOutByProvider(gateway, Map.of(claim, value));
		browser.fetch("/").unauthorized();
	}

}
