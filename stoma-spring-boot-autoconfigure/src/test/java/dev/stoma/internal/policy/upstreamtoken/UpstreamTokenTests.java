package dev.stoma.internal.policy.upstreamtoken;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;

import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.policy.auth.UpstreamToken;
import dev.stoma.policy.resilience.Fallback;
import dev.stoma.policy.resilience.RetryPolicy;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.OpenIdProvider;
import dev.stoma.testing.Reply;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.bearer;
import static dev.stoma.testing.Signing.token;
import static org.assertj.core.api.Assertions.assertThat;

class UpstreamTokenTests extends GatewayFixture {

	private final OpenIdProvider provider = new OpenIdProvider(this.clock);

	@AfterEach
	void stopProvider() {
		this.provider.close();
	}

	private UpstreamToken client() {
		return UpstreamToken.of(OpenIdProvider.CLIENT_ID)
			.clientSecret(OpenIdProvider.CLIENT_SECRET)
			.issuerUri(this.provider.url());
	}

	@Test
	void oneFetchServesAllUntilShortlyBeforeExpiry() throws InterruptedException {
		CountDownLatch arrived = new CountDownLatch(8);
		start(counting(arrived), client().scopes("billing").audience("api").resource("https://api.test"));
		CompletableFuture<Void> gate = this.provider.hold();
		List<CompletableFuture<Reply>> replies = together(8, () -> get("/a", bearer("own")));
		arrived.await();
		gate.complete(null);
		replies.forEach((reply) -> reply.join().passed());
		assertThat(forwarded("authorization")).isEqualTo("Bearer " + this.provider.accessToken);
		advance(269);
		get("/a").passed();
		assertThat(this.provider.grants).containsExactly(Map.of("grant_type", "client_credentials", "scope", "billing",
				"audience", "api", "resource", "https://api.test"));
		advance(1);
		get("/a").passed();
		assertThat(this.provider.grants).hasSize(2);
	}

	@Test
	void withNoStatedLifetimeTheTokensOwnCounts() {
		this.provider.tokenResponse = (response) -> response.remove("expires_in");
		this.provider.accessClaims = (claims) -> claims.put("exp", this.clock.instant().getEpochSecond() + 10);
		start(client());
		get("/a").passed();
		advance(10);
		get("/a").passed();
		assertThat(this.provider.grants).hasSize(2);
	}

	@Test
	void aPrivateKeyAndAnEndpointCanStandIn() {
		start(UpstreamToken.of(OpenIdProvider.CLIENT_ID)
			.tokenUrl(this.provider.url() + "/token")
			.privateKey(Signing.pem(Signing.pair("RS256").getPrivate())));
		get("/a").passed();
		assertThat(this.provider.calls).containsExactly("/realm/token");
	}

	@Test
	void anUpstreams401DropsTheTokenButCannotFloodTheProvider() {
		start(client(), RetryPolicy.of(1).retryOn(401).baseDelay(Duration.ZERO));
		this.gateway.upstream().next(401);
		get("/a").passed();
		assertThat(this.provider.grants).hasSize(2);
		this.gateway.upstream().always((exchange) -> Mono.just(GatewayResponse.of(401)));
		IntStream.range(0, 5).forEach((i) -> get("/a"));
		assertThat(this.provider.grants).hasSize(2);
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void anOutageIsRiddenOutAndThenBackedOffFrom(CapturedOutput log) {
		start(client());
		get("/a").passed();
		this.provider.fail("/token", 503, "");
		advance(290);
		get("/a").passed();
		advance(10);
		this.provider.calls.clear();
		get("/a").refused(502, "token_error");
		advance(1);
		get("/a").refused(502, "token_error");
		assertThat(this.provider.calls).containsOnlyOnce("/realm/token");
		this.provider.recover();
		advance(1);
		get("/a").passed();
		assertThat(log).contains("could not get a token")
			.doesNotContain(OpenIdProvider.CLIENT_SECRET)
			.doesNotContain(this.provider.issued);
	}

	@Test
	void eachCallersTokenIsExchangedOnceAndGoesNoFurther() {
		start(JwtAuth.create().secret(SECRET).forwardToken(false), RetryPolicy.of(1).baseDelay(Duration.ZERO),
				client().grant(UpstreamToken.Grant.TOKEN_EXCHANGE).audience("billing"));
		String ann = token("'sub':'ann'");
		this.gateway.upstream().next(503);
		withToken(ann).passed();
		String forAnn = forwarded("authorization");
		withToken(token("'sub':'bo'")).passed();
		assertThat(forwarded("authorization")).isEqualTo("Bearer " + this.provider.accessToken).isNotEqualTo(forAnn);
		withToken(ann).passed();
		assertThat(forwarded("authorization")).isEqualTo(forAnn);
		assertThat(this.provider.grants).hasSize(2);
		assertThat(this.provider.grants.get(0)).containsEntry("subject_token", ann)
			.containsEntry("audience", "billing")
			.containsEntry("grant_type", "urn:ietf:params:oauth:grant-type:token-exchange");
	}

	@Test
	void anExchangeNeedsATokenThatTheProviderTakes() {
		start(client().grant(UpstreamToken.Grant.TOKEN_EXCHANGE));
		get("/a").unauthorized();
		this.provider.fail("/token", 400, "{'error':'invalid_grant'}");
		withToken("bad").refused(502, "token_error");
		this.provider.recover();
		withToken("good").passed();
	}

	@Test
	void aFallbackGetsNeitherToken() {
		Upstream second = (exchange) -> Mono
			.just(GatewayResponse.text("got " + exchange.request().header("authorization")));
		start(Fallback.to(second), client());
		this.gateway.upstream().next(503);
		get("/a", bearer("own")).passed().says("got null");
	}

}
