package dev.stoma.internal.policy.retry;

import java.time.Duration;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.internal.policy.resilience.ResilienceSupport;
import dev.stoma.policy.resilience.RetryPolicy;
import dev.stoma.policy.resilience.TimeoutPolicy;
import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestUpstream;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import io.github.resilience4j.retry.Retry;
import io.github.resilience4j.retry.RetryConfig;
import io.github.resilience4j.retry.RetryRegistry;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class RetryPolicyTests extends ResilienceSupport {

	private static RetryPolicy quick() {
		return RetryPolicy.create().baseDelay(Duration.ZERO);
	}

	private Retry retry() {
		return this.gateway.kit().bean(RetryRegistry.class).find("stoma-test-retry").orElseThrow();
	}

	private List<Long> waits() {
		List<Long> waits = new CopyOnWriteArrayList<>();
		retry().getEventPublisher().onRetry((event) -> waits.add(event.getWaitInterval().toMillis()));
		return waits;
	}

	@Test
	void eachAttemptStartsFromTheSameRequest() {
		List<SignalType> ends = new CopyOnWriteArrayList<>();
		start(quick(), Policy.onRequest((exchange) -> exchange.request().addHeader("x-edit", "1")).name("edit"),
				Policy.onResponse((exchange, response) -> response.onEnd(ends::add)).name("watch"));
		this.upstream.next(502, 504);
		RawMessage response = this.gateway.request("PUT", "/x", "data");
		assertThat(response.status()).isEqualTo(200);
		assertThat(response.header("x-retry-count")).isEqualTo("2");
		assertThat(this.upstream.requests())
			.extracting((request) -> request.text() + request.request().headers("x-edit"))
			.containsExactly("data[1]", "data[1]", "data[1]");
		assertThat(this.upstream.last().exchange().attribute("retry.count")).isEqualTo(2);
		assertThat(ends).startsWith(SignalType.CANCEL, SignalType.CANCEL);
		assertThat(this.gateway.get("/x").header("x-retry-count")).isNull();
		assertThat(retry().getMetrics().getNumberOfSuccessfulCallsWithRetryAttempt()).isOne();
		assertThat(retry().getMetrics().getNumberOfSuccessfulCallsWithoutRetryAttempt()).isOne();
	}

	@Test
	void theLastResultStandsWhenRetriesRunOut() {
		start(quick().retryCountHeader(""));
		this.upstream.next(502, 502, 502).next(answer(503, "x-from", "upstream"));
		RawMessage response = this.gateway.get("/x");
		assertThat(response.status()).isEqualTo(503);
		assertThat(response.names()).contains("x-from").doesNotContain("x-retry-count");
		assertThat(retry().getMetrics().getNumberOfFailedCallsWithRetryAttempt()).isOne();
	}

	@Test
	void aFailedConnectionCountsAs502() {
		String dead = RawServer.deadUrl();
		start(TestGateway.builder()
			.routes(Route.path("/a").id("a").policy(quick().maxRetries(1)).to(dead),
					Route.path("/b").id("b").policy(quick().retryOn(503)).to(dead)));
		RawMessage response = this.gateway.get("/a");
		assertThat(response.text()).contains("upstream_error");
		assertThat(response.header("x-retry-count")).isEqualTo("1");
		assertThat(this.gateway.get("/b").header("x-retry-count")).isNull();
	}

	@Test
	void whatMayNotBeReplayedIsSentOnceAndWhole() {
		start(quick().maxBodySize(DataSize.ofBytes(4)));
		this.upstream.next(503, 503, 503, 500);
		assertThat(this.gateway.request("POST", "/x", "1").status()).isEqualTo(503);
		assertThat(this.gateway.request("PUT", "/x", "12345").status()).isEqualTo(503);
		RawConnection chunked = closing(this.gateway.connect()).head("PUT", "/x", "Transfer-Encoding: chunked");
		assertThat(chunked.chunk("123").chunk("456").chunk("").response("PUT").status()).isEqualTo(503);
		assertThat(this.gateway.get("/x").status()).isEqualTo(500);
		assertThat(this.upstream.requests()).extracting(TestUpstream.Received::text)
			.containsExactly("1", "12345", "123456", "");
	}

	@Test
	void aListedPostIsRetried() {
		start(quick().retryMethods(" post "));
		this.upstream.next(503);
		assertThat(this.gateway.request("POST", "/x", "1").status()).isEqualTo(200);
	}

	@Test
	void aPolicysRefusalIsNotRetried() {
		AtomicInteger calls = new AtomicInteger();
		start(quick(), Policy.onRequest((exchange) -> {
			calls.incrementAndGet();
			throw new GatewayException(503, "closed", "Closed");
		}));
		assertThat(this.gateway.get("/x").status()).isEqualTo(503);
		assertThat(calls).hasValue(1);
	}

	@Test
	void waitsDoubleWithJitterUpToTheCap() {
		start(RetryPolicy.of(5).baseDelay(millis(8)).maxDelay(millis(50)));
		List<Long> waits = waits();
		this.upstream.always(answer(503));
		this.gateway.get("/x");
		assertThat(waits).hasSize(5).endsWith(50L);
		assertThat(waits.get(0)).isBetween(4L, 12L);
		assertThat(waits.get(2)).isBetween(16L, 48L);
		start(RetryPolicy.of(12).baseDelay(millis(8)).backoff(RetryPolicy.Backoff.FIXED));
		waits = waits();
		this.upstream.always(answer(503));
		this.gateway.get("/x");
		assertThat(waits).hasSize(12).allMatch((wait) -> wait >= 4 && wait <= 12);
		assertThat(Set.copyOf(waits)).hasSizeGreaterThan(1);
	}

	@Test
	void retryAfterIsObeyedOrEndsTheRetries() {
		start(quick());
		List<Long> waits = waits();
		TestClock clock = this.gateway.kit().clock();
		String soon = DateTimeFormatter.RFC_1123_DATE_TIME
			.format(clock.instant().plusSeconds(1).atZone(ZoneOffset.UTC));
		clock.advance(millis(970));
		this.upstream.next(answer(503, "Retry-After", soon)).next(answer(503, "Retry-After", "whenever"));
		assertThat(this.gateway.get("/x").status()).isEqualTo(200);
		for (String far : List.of("6", "9".repeat(400), "Fri, 01 Jan 2100 00:00:00 GMT")) {
			this.upstream.next(answer(503, "Retry-After", far));
			assertThat(this.gateway.get("/x").header("retry-after")).isEqualTo(far);
		}
		assertThat(waits).containsExactly(30L, 0L);
	}

	@Test
	void noWaitPassesTheDeadline() {
		start(TimeoutPolicy.of(Duration.ofSeconds(2)), quick());
		this.upstream.next(answer(503, "Retry-After", "3"));
		assertThat(this.gateway.get("/x").status()).isEqualTo(503);
	}

	@Test
	void aTimeoutInOneAttemptCountsAs504() {
		start(quick().maxRetries(1).retryOn(504).perTryTimeout(millis(100)));
		this.upstream.always((exchange) -> Mono.never());
		RawMessage response = this.gateway.get("/x");
		assertThat(response.text()).contains("gateway_timeout");
		assertThat(response.header("x-retry-count")).isEqualTo("1");
		start(quick().maxRetries(2).retryOn(504), TimeoutPolicy.of(millis(50)).statusCode(408).priority(95));
		this.upstream.always((exchange) -> Mono.<GatewayResponse>never().doOnCancel(() -> advance(1)));
		assertThat(this.gateway.get("/x").header("x-retry-count")).isEqualTo("2");
	}

	@Test
	void theBudgetGrowsWithRequestsAndRecovers() {
		start(quick().maxRetries(100).budget(0.5));
		assertThat(statuses(9, "/x")).containsOnly(200);
		this.upstream.always(answer(503));
		assertThat(this.gateway.get("/x").header("x-retry-count")).isEqualTo("100");
		advance(9);
		assertThat(this.gateway.get("/x").header("x-retry-count")).isEqualTo("5");
		advance(1);
		assertThat(this.gateway.get("/x").header("x-retry-count")).isEqualTo("96");
	}

	@Test
	void zeroRetriesIsOneAttempt() {
		start(RetryPolicy.of(0));
		this.upstream.next(503);
		assertThat(this.gateway.get("/x").status()).isEqualTo(503);
	}

	@Test
	void anInstanceGivesAttemptsAndWaitsButNotWhatIsRetried() {
		RetryRegistry registry = RetryRegistry.ofDefaults();
		registry.retry("picky",
				RetryConfig.custom()
					.maxAttempts(3)
					.waitDuration(millis(1))
					.failAfterMaxAttempts(true)
					.retryExceptions(ArithmeticException.class)
					.build());
		start(TestGateway.builder().bean("retries", registry).policies(RetryPolicy.create().instance("picky")));
		this.upstream.always(answer(503));
		RawMessage response = this.gateway.get("/x");
		assertThat(response.status()).isEqualTo(503);
		assertThat(response.header("x-retry-count")).isEqualTo("2");
	}

	@Test
	void aClassStandsBesideSingleStatuses() {
		try (TestGateway gateway = TestGateway.of(quick().retryOn("5XX", "429"))) {
			gateway.upstream().next(500, 599, 429, 404);
			gateway.client()
				.get()
				.uri("/")
				.exchange()
				.expectStatus()
				.isNotFound()
				.expectHeader()
				.valueEquals("x-retry-count", "3");
		}
		assertThatThrownBy(() -> TestGateway.of(quick().retryOn("6xx")))
			.hasMessageContaining("neither a status nor a class");
	}

}
