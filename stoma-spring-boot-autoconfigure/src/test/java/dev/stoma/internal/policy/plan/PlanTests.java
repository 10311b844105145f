package dev.stoma.internal.policy.plan;

import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.Digests;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestTokens;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.Reply;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;

import org.springframework.core.io.ClassPathResource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class PlanTests extends GatewayFixture {

	private static final String ROUTES = """
			stoma:
			  edition: 2
			  definitions: {keys: {type: api-key-auth, consumers: true}}
			  routes:
			    orders: {path: /orders/**, policies: [keys, plan]}
			    shop: {path: /shop, policies: [keys, plan], routes: {cart: {path: /cart}}}
			""";

	private static final String ACME = "x-api-key: one";

	private void start(String plan, String... files) {
		TestGateway.Builder builder = TestGateway.builder().yaml(ROUTES).yaml(declared(plan));
		Arrays.stream(files).forEach(builder::yaml);
		start(builder);
	}

	private static String declared(String plan) {
		return "stoma.plans.gold: " + plan
				+ "\nstoma.consumers: {acme: {plan: gold, keys: [one, two]}, other: {plan: gold, keys: [three]}}\n";
	}

	private static String headers(Reply reply, String prefix) {
		return Stream.of("limit", "remaining", "reset")
			.map((name) -> reply.headers().getFirst(prefix + name))
			.collect(Collectors.joining(" "));
	}

	@Test
	void aConsumerHasOneCountOverItsKeysAndRoutes() {
		this.clock.set(Instant.parse("2030-01-31T23:00:00Z"));
		start("{quota: {max: 2, per: month}}");
		assertThat(headers(get("/orders/1", ACME).passed(), "x-quota-")).isEqualTo("2 1 3600");
		get("/shop/cart", "x-api-key: two").passed();
		Reply refusal = get("/orders/1", ACME).refused(429, "quota_exceeded");
		assertThat(headers(refusal, "x-quota-") + " " + refusal.headers().getFirst("retry-after"))
			.isEqualTo("2 0 3600 3600");
		get("/orders/1", "x-api-key: three").passed();
		advance(3600);
		get("/orders/1", ACME).passed();
	}

	@Test
	void aRequestPastTheRateUsesNoQuota() {
		start("{rate: {max: 1, window: 10s}, quota: {max: 5, per: month}}");
		assertThat(headers(get("/orders/1", ACME).passed(), "x-ratelimit-")).isEqualTo("1 0 10");
		Reply refusal = get("/shop/cart", "x-api-key: two").refused(429, "rate_limited");
		assertThat(refusal.headers().getFirst("x-quota-remaining")).isEqualTo("4");
	}

	@Test
	void aRateHoldsUntilItsWindowEndsOrItIsChanged() {
		start("{rate: {max: 2, window: 10s}}");
		get("/orders/1", ACME).passed();
		advance(4);
		assertThat(headers(get("/orders/1", ACME).passed(), "x-ratelimit-")).isEqualTo("2 0 6");
		this.gateway.reload(ROUTES + declared("{rate: {max: 2, window: 10s}}"));
		assertThat(get("/orders/1", ACME).refused(429, "rate_limited").headers().getFirst("retry-after"))
			.isEqualTo("6");
		advance(6);
		assertThat(headers(get("/orders/1", ACME).passed(), "x-ratelimit-")).isEqualTo("2 1 10");
		this.gateway.reload(ROUTES + declared("{rate: {max: 5, window: 10s}}"));
		assertThat(headers(get("/orders/1", ACME).passed(), "x-ratelimit-")).isEqualTo("5 4 10");
	}

	@Test
	void aConsumerWithNoPlanHasACountForEachDefaultRate() {
		start("{rate: {max: 1, window: 10s}}", """
				stoma.plans.slow: {rate: {max: 1, window: 20s}}
				stoma.consumers.guest: {keys: [four]}
				stoma.routes:
				  a: {path: /a, policies: [keys, {type: plan, default-plan: gold}]}
				  b: {path: /b, policies: [keys, {type: plan, default-plan: slow}]}
				""");
		Stream.of("/a", "/b").forEach((path) -> get(path, "x-api-key: four").passed());
		Stream.of("/a", "/b").forEach((path) -> get(path, "x-api-key: four").refused(429, "rate_limited"));
	}

	@Test
	void aRequestThatAnotherPolicyRefusesUsesNoQuota() {
		start("{quota: {max: 2, per: month}}",
				"stoma.routes.staff: {path: /staff, policies: [keys, plan, {type: rbac, roles: [staff]}]}");
		assertThat(get("/staff", ACME).refused(403, "forbidden").headers().getFirst("x-quota-remaining"))
			.isEqualTo("2");
		this.gateway.upstream().next(404);
		assertThat(get("/orders/1", ACME).headers().getFirst("x-quota-remaining")).isEqualTo("1");
	}

	@Test
	void retriesFallbacksAndStackedPlansCountOnce() {
		start("{quota: {max: 9, per: month}}",
				"""
						stoma.routes.again:
						  path: /again
						  policies: [keys, {type: plan, priority: 91}, {type: plan, name: second, priority: 92}, {type: retry, max-retries: 2, base-delay: 1ms}]
						""");
		this.gateway.upstream().next(503, 503, 200);
		get("/again", ACME).passed();
		assertThat(get("/orders/1", ACME).headers().getFirst("x-quota-remaining")).isEqualTo("7");
	}

	@Test
	void aCachedAnswerCountsAndCarriesTheCallersOwnFigures() {
		start("{quota: {max: 9, per: month}}", "stoma.routes.cached: {path: /cached, policies: [keys, plan, cache]}");
		this.gateway.upstream()
			.next((exchange) -> Mono.just(GatewayResponse.text("a").header("Cache-Control", "public, max-age=60")));
		get("/cached", ACME);
		this.gateway.awaitBackground();
		assertThat(get("/cached", ACME).headers().getFirst("x-quota-remaining")).isEqualTo("7");
		assertThat(get("/cached", "x-api-key: three").headers().getFirst("x-quota-remaining")).isEqualTo("8");
		assertThat(this.gateway.upstream().requests()).hasSize(1);
	}

	@Test
	void concurrentRequestsGetNoMoreThanTheQuota() {
		start("{quota: {max: 10, per: month}}");
		assertThat(together(30, () -> get("/orders/1", ACME)).stream()
			.map(CompletableFuture::join)
			.filter((reply) -> reply.status() == 200)).hasSize(10);
	}

	@ParameterizedTest
	@CsvSource(textBlock = """
			hour,  UTC,              2030-03-10T10:20:00Z, 2400
			hour,  Asia/Kolkata,     2030-03-10T10:20:00Z, 600
			hour,  Europe/Paris,     2030-10-27T00:30:00Z, 1800
			day,   America/New_York, 2030-03-10T05:00:00Z, 82800
			month, Asia/Tokyo,       2032-01-31T15:00:00Z, 2505600
			""")
	void periodsFollowTheZonesCalendar(String per, String zone, Instant now, String seconds) {
		this.clock.set(now);
		start("{quota: {max: 1, per: " + per + ", zone: " + zone + "}}");
		assertThat(get("/orders/1", ACME).headers().getFirst("x-quota-reset")).isEqualTo(seconds);
	}

	@Test
	void whatWasUsedCountsAfterAChangeOfPlan() {
		this.clock.set(Instant.parse("2030-01-10T10:00:00Z"));
		start("{}");
		assertThat(get("/orders/1", ACME).headers().getFirst("x-quota-limit")).isNull();
		advance(3600);
		this.gateway.reload(ROUTES + declared("{quota: {max: 1, per: hour}}"));
		get("/orders/1", ACME).passed();
		this.gateway.reload(ROUTES + declared("{quota: {max: 3, per: month, zone: Asia/Tokyo}}"));
		get("/orders/1", ACME).passed();
		get("/orders/1", ACME).refused(429, "quota_exceeded");
	}

	@Test
	void aPlanCoversItsRoutesAndScopes() {
		start("{routes: [shop]}");
		get("/shop/cart", ACME).passed();
		get("/orders/1", ACME).refused(403, "forbidden");
	}

	@Test
	void theConsumerIsTheCaller() {
		this.clock.set(Instant.parse("2030-01-01T00:00:00Z"));
		start("{}", """
				stoma.consumers:
				  acme: {roles: [partner], metadata: {tier: 2}}
				  idle: {plan: gold, enabled: false, keys: [idle]}
				  brief: {plan: gold, keys: [{sha256: %s, expires: 2030-01-02}]}
				  unplanned: {keys: [unplanned]}
				""".formatted(Digests.sha256Hex("brief")));
		get("/orders/1", ACME).passed();
		assertThat(caller().name() + caller().roles() + caller().claims())
			.isEqualTo("acme[partner]{tier=2, consumer=acme, plan=gold}");
		assertThat(forwarded("x-api-key")).isNull();
		get("/orders/1", "x-api-key: idle").unauthorized();
		get("/orders/1", "x-api-key: unplanned").refused(403, "forbidden");
		get("/orders/1", "x-api-key: brief").passed();
		advance(86_400);
		get("/orders/1", "x-api-key: brief").unauthorized();
	}

	@Test
	void aListedKeyWithAConsumersNameIsNotThatConsumer() {
		start("{}", "stoma.definitions.keys.keys: [{name: acme, key: listed}]");
		get("/orders/1", "x-api-key: listed").refused(403, "forbidden");
		get("/orders/1", ACME).passed();
	}

	@Test
	void aTokenStandsForTheConsumerThatListsItsSubject() {
		TestTokens tokens = TestTokens.hmac(Signing.SECRET).clock(this.clock);
		start("{quota: {max: 2, per: month}}",
				"""
						stoma.consumers:
						  acme: {roles: [partner], subjects: [{issuer: "https://id.test", subject: client-7}]}
						  idle: {plan: gold, enabled: false, subjects: [{issuer: "https://id.test", subject: client-8}]}
						stoma.routes.tokens: {path: /tokens, policies: [{type: jwt-auth, secret: %s}, plan, {type: rbac, roles: [partner]}]}
						"""
					.formatted(Signing.SECRET));
		withToken(tokens.subject("client-7").issuer("https://other.test")).refused(403, "forbidden");
		withToken(tokens.subject("acme").issuer("consumers")).refused(403, "forbidden");
		withToken(tokens.subject("client-8").issuer("https://id.test")).refused(403, "forbidden").says("disabled");
		withToken(tokens.subject("client-7").issuer("https://id.test")).passed();
		assertThat(caller().name() + " " + caller().claim("consumer")).isEqualTo("client-7 acme");
		get("/orders/1", ACME).passed();
		withToken(tokens.subject("client-7").issuer("https://id.test")).refused(429, "quota_exceeded");
	}

	private Reply withToken(TestTokens.Token token) {
		return get("/tokens", "Authorization: " + token.bearer());
	}

	@Test
	void aCertificateStandsForItsConsumer() throws Exception {
		String pem = new ClassPathResource("dev/stoma/internal/policy/jose/rsa.crt")
			.getContentAsString(StandardCharsets.UTF_8);
		X509Certificate certificate = (X509Certificate) CertificateFactory.getInstance("X.509")
			.generateCertificate(new ByteArrayInputStream(Signing.bytes(pem)));
		this.clock.set(certificate.getNotBefore().toInstant());
		String issuer = certificate.getIssuerX500Principal().getName();
		String fingerprint = HexFormat.ofDelimiter(":")
			.withUpperCase()
			.formatHex(Digests.sha256(certificate.getEncoded()));
		for (String subject : List.of("{certificate: '" + fingerprint + "'}",
				"{issuer: '" + issuer + "', subject: '" + issuer.replaceFirst(".*CN=([^,]*).*", "$1") + "'}")) {
			start("{}", "stoma: {trusted-proxies: [127.0.0.1], consumers.acme.subjects: [" + subject
					+ "], routes.mutual: {path: /mutual, policies: [{type: client-cert-auth, header-name: x-cert}, plan]}}");
			get("/mutual", "x-cert: :" + Base64.getEncoder().encodeToString(certificate.getEncoded()) + ":").passed();
			assertThat(caller().claim("consumer")).isEqualTo("acme");
		}
	}

	@Test
	void othersGetTheDefaultPlanEachByTheirAddress() {
		start("{}",
				"stoma: {plans.free: {quota: {max: 1, per: day}}, routes.open: {path: /open, policies: [{type: keys}, {type: plan, default-plan: free}]}, definitions.keys.optional: true}");
		get("/open").passed();
		get("/open").refused(429, "quota_exceeded");
		Reply.of(this.gateway.client("10.0.0.2"), "GET", "/open", null).passed();
		get("/open", ACME).passed();
		get("/orders/1").refused(403, "forbidden");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			plans.p: {rate: {window: 1s}}                                   | 'plans.p.rate.max' (test-3.yml, line 1)
			plans.p: {quota: {max: 1}}                                      | Give hour, day or month
			plans.p: {quota: {max: 1, per: day, zone: Mars}}                | Give a time zone
			plans.p: {routes: []}                                           | List at least one route
			plans.p: {routes: [order]}                                      | Did you mean 'orders'?
			consumers.c: {plan: glod}                                       | Did you mean 'gold'?
			consumers.c: {keys: [one]}                                      | 'acme' has the same key
			consumers.c: {keys: [a, a]}                                     | An earlier entry has the same key
			consumers.c: {keys: ['']}                                       | The key is empty
			consumers.c: {keys: [{key: a, expires: soon}]}                  | Give a date or a time
			consumers.c: {subjects: [{subject: a}]}                         | Give both issuer and subject
			consumers: {'a b': {plan: gold}}                                | A name has
			routes.r: {path: /r, policies: [{type: plan, default-plan: x}]} | There is no 'x' under stoma.plans
			""")
	void mistakesStopTheStart(String yaml, String problem) {
		assertThatThrownBy(() -> start("{}", "stoma." + yaml)).hasMessageContaining(problem);
	}

}
