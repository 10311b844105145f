package dev.stoma.internal.policy.login;

import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;

import dev.stoma.store.SessionStore;
import dev.stoma.store.memory.MemoryStores;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Browser;
import dev.stoma.testing.Reply;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class RefreshTests extends LoginFixture {

	private String tokenSent() {
		this.browser.fetch("/").passed();
		return forwarded("authorization").substring("Bearer ".length());
	}

	@Test
	void tokenIsRefreshedShortlyBeforeItExpires() {
		start(login());
		logIn();
		for (int round = 1; round <= 3; round++) {
			String old = this.provider.accessToken;
			advance(269);
			assertThat(tokenSent()).isEqualTo(old);
			advance(1);
			assertThat(tokenSent()).isNotEqualTo(old).isEqualTo(this.provider.accessToken);
			assertThat(caller().claim("exp")).isEqualTo(now() + 300);
		}
		assertThat(this.provider.grants).hasSize(4);
	}

	@Test
	void concurrentRequestsOnTwoGatewaysShareOneRefresh() throws Exception {
		SessionStore store = MemoryStores.sessions(this.clock);
		CountDownLatch arrived = new CountDownLatch(20);
		Supplier<TestGateway.Builder> builder = () -> TestGateway.builder()
			.clock(this.clock)
			.bean("sessions", store)
			.policies(login(), counting(arrived).when("path == '/work'"));
		start(builder.get());
		try (TestGateway other = builder.get().build()) {
			logIn();
			advance(301);
			CompletableFuture<Void> answer = this.provider.hold();
			List<CompletableFuture<Reply>> replies = Stream.of(this.browser, this.browser.at(other))
				.flatMap((each) -> together(10, () -> each.fetch("/work")).stream())
				.toList();
			assertThat(arrived.await(10, TimeUnit.SECONDS)).isTrue();
			answer.complete(null);
			replies.forEach((reply) -> reply.join().passed());
			assertThat(this.provider.grants).hasSize(2);
			assertThat(Stream.of(this.gateway, other).flatMap((each) -> each.upstream().requests().stream()))
				.allMatch((request) -> request.header("authorization").endsWith(this.provider.accessToken));
		}
	}

	@Test
	void refusalEndsTheSessionAtOnce() {
		start(login());
		logIn();
		this.provider.revokeRefreshTokens();
		advance(280);
		this.browser.fetch("/").unauthorized();
		assertThat(this.browser.open("/").status()).isEqualTo(302);
		assertThat(this.provider.grants).hasSize(2);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"',
			value = { "503 | down", "401 | {'error':'invalid_client'}", "429 | {'error':'slow_down'}", "200 | <html>" })
	void outageDoesNotEndIt(int status, String body) {
		start(login());
		logIn();
		String old = this.provider.accessToken;
		this.provider.fail("/token", status, body);
		advance(280);
		assertThat(List.of(tokenSent(), tokenSent(), tokenSent())).containsOnly(old);
		assertThat(this.provider.calls).filteredOn("/realm/token"::equals).hasSize(2);
		advance(20);
		this.browser.fetch("/").refused(502, "provider_error");
		assertErrorPage(this.browser.open("/"), 502, "provider_error");
		this.provider.recover();
		assertThat(tokenSent()).isNotEqualTo(old);
	}

	@Test
	void slowProviderHoldsUpNoRequestWhoseTokenIsStillGood() {
		start(login());
		logIn();
		String old = this.provider.accessToken;
		CompletableFuture<Void> answer = this.provider.hold();
		this.clock.advance(Duration.ofMillis(299_900));
		assertThat(tokenSent()).isEqualTo(old);
		answer.complete(null);
		this.gateway.awaitBackground();
		assertThat(tokenSent()).isNotEqualTo(old);
		assertThat(this.provider.grants).hasSize(2);
	}

	@Test
	void refreshThatEndsAfterALogoutRevivesNothing() {
		start(login());
		logIn();
		CompletableFuture<Void> answer = this.provider.hold();
		advance(301);
		Browser copy = this.browser.at(this.gateway);
		CompletableFuture<Reply> waiting = together(1, () -> copy.fetch("/")).get(0);
		await().until(() -> this.provider.grants.size() == 2);
		this.browser.fetch("POST", "/auth/logout").passed();
		answer.complete(null);
		waiting.join().unauthorized();
		copy.fetch("/").unauthorized();
	}

	@Test
	void lockOfAGatewayThatDiedRunsOut() {
		FaultyStore store = new FaultyStore(this.clock);
		start(TestGateway.builder().bean("sessions", store).policies(login().sessionSecret(Signing.SECRET)));
		logIn();
		String old = this.provider.accessToken;
		advance(280);
		store.losesReplies = true;
		assertThat(tokenSent()).isEqualTo(old);
		store.losesReplies = false;
		advance(10);
		assertThat(tokenSent()).isEqualTo(old);
		advance(15);
		assertThat(tokenSent()).isNotEqualTo(old);
	}

	@Test
	void newTokensOutlastAnOutageOfTheStore() {
		FaultyStore store = new FaultyStore(this.clock);
		start(TestGateway.builder().bean("sessions", store).policies(login().sessionSecret(Signing.SECRET)));
		logIn();
		this.provider.tokenResponse = (response) -> store.down = true;
		this.clock.advance(Duration.ofMillis(299_900));
		tokenSent();
		await().until(() -> store.failures.get() > 0);
		this.browser.fetch("/").refused(503, "auth_unavailable");
		store.down = false;
		this.gateway.awaitBackground();
		assertThat(tokenSent()).isEqualTo(this.provider.accessToken);
		assertThat(this.provider.grants).hasSize(2);
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void withdrawnRoleGoesWithOrWithoutANewIdToken(boolean idToken) {
		List<String> roles = new CopyOnWriteArrayList<>(List.of("admin", "staff"));
		this.provider.accessClaims = (claims) -> claims.put("roles", roles);
		this.provider.idClaims = this.provider.accessClaims;
		start(login());
		logIn();
		roles.remove("admin");
		this.provider.tokenResponse = (response) -> response.keySet()
			.removeIf((name) -> !idToken && name.equals("id_token"));
		advance(301);
		tokenSent();
		assertThat(List.of(caller().name(), caller().claim("email"), caller().roles())).containsExactly("ann",
				"ann@shop.test", Set.of("staff"));
	}

	@Test
	void refreshTokenThatIsNotRepeatedIsKept() {
		start(login());
		logIn();
		this.provider.fail("/token", 200, "{'access_token':'next','token_type':'Bearer','expires_in':300}");
		advance(301);
		assertThat(tokenSent()).isEqualTo("next");
		this.provider.recover();
		advance(301);
		assertThat(tokenSent()).isEqualTo(this.provider.accessToken);
	}

	@Test
	void newIdTokenCountsWhileTheKeySetIsDown() {
		start(login());
		logIn();
		this.provider.fail("/keys", 503, "");
		this.provider.keys = Signing.generate("EC", 256);
		this.provider.idClaims = (claims) -> claims.put("email", "other@shop.test");
		advance(301);
		assertThat(tokenSent()).isEqualTo(this.provider.accessToken);
		assertThat(caller().claim("email")).isEqualTo("other@shop.test");
	}

	@ParameterizedTest
	@ValueSource(strings = { "sub", "aud", "iss" })
	void newIdTokenThatIsNotForThisSessionEndsIt(String claim) {
		start(login());
		logIn();
		this.provider.idClaims = (claims) -> claims.put(claim, "other");
		advance(301);
		this.browser.fetch("/").unauthorized();
	}

	@Test
	void withoutARefreshTokenTheSessionEndsWithTheAccessToken() {
		this.provider.tokenResponse = (response) -> response.remove("refresh_token");
		start(login());
		logIn();
		advance(299);
		tokenSent();
		advance(1);
		this.browser.fetch("/").unauthorized();
	}

	/** An application's own store, which can fail. */
	private static final class FaultyStore implements SessionStore {

		final AtomicInteger failures = new AtomicInteger();

		private final SessionStore real;

		volatile boolean down;

		volatile boolean losesReplies;

		FaultyStore(Clock clock) {
			this.real = MemoryStores.sessions(clock);
		}

		private <T> Mono<T> unlessDown(Mono<T> call) {
			return this.down ? Mono.error(new IOException("Failure " + this.failures.incrementAndGet())) : call;
		}

		@Override
		public Mono<Void> create(String id, String value, Duration idleTimeout, List<String> groups, Duration maxAge) {
			return this.real.create(id, value, idleTimeout, groups, maxAge);
		}

		@Override
		public Mono<String> read(String id, Duration idleTimeout) {
			return unlessDown(this.real.read(id, idleTimeout));
		}

		@Override
		public Mono<Boolean> replace(String id, String expected, String value) {
			return unlessDown(this.real.replace(id, expected, value))
				.flatMap((done) -> this.losesReplies ? Mono.error(new IOException("Lost")) : Mono.just(done));
		}

		@Override
		public Mono<Void> remove(String id) {
			return this.real.remove(id);
		}

		@Override
		public Mono<Void> removeGroup(String group) {
			return this.real.removeGroup(group);
		}

	}

}
