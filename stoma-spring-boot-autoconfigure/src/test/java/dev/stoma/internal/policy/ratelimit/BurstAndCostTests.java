package dev.stoma.internal.policy.ratelimit;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.policy.traffic.RateLimit;
import dev.stoma.store.Allowance;
import dev.stoma.store.Quota;
import dev.stoma.store.RateLimitStore;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;

class BurstAndCostTests extends GatewayFixture {

	private static RateLimit bucket(int max) {
		return RateLimit.of(max, Duration.ofSeconds(1)).algorithm(Quota.Algorithm.TOKEN_BUCKET);
	}

	private long passing(int tries) {
		return IntStream.range(0, tries).filter((i) -> get("/").status() == 200).count();
	}

	@Test
	void aBurstIsSpentAtOnceAndComesBackAtTheRate() {
		start(bucket(2).burst(5));
		assertThat(get("/").headers().getFirst("x-ratelimit-limit")).isEqualTo("5");
		assertThat(passing(6)).isEqualTo(4);
		advance(1);
		assertThat(passing(4)).isEqualTo(2);
		advance(60);
		assertThat(passing(7)).isEqualTo(5);
	}

	@Test
	void aFixedCostSlowsTheRate() {
		start(bucket(1).burst(60).cost(60));
		assertThat(passing(1)).isOne();
		assertThat(get("/").headers().getFirst("retry-after")).isEqualTo("60");
		advance(60);
		assertThat(passing(2)).isOne();
	}

	@Test
	void aTemplateGivesEachRequestItsCost() {
		start(RateLimit.of(10, Duration.ofHours(1)).cost("#{query('n') ?: 1}"));
		assertThat(get("/?n=7").headers().getFirst("x-ratelimit-remaining")).isEqualTo("3");
		get("/?n=4").refused(429, "rate_limited");
		assertThat(get("/?n=99999999999").refused(429, "rate_limited").headers().getFirst("retry-after")).isNull();
		Stream.of("0", "-1", "1.5", "many").forEach((n) -> get("/?n=" + n).refused(400, "invalid_request"));
		assertThat(passing(2)).isEqualTo(2);
		get("/?n=1&n=9").refused(400, "invalid_request");
	}

	@Test
	void theHeadersCanBeLeftOut() {
		start(bucket(1).headers(false));
		assertThat(get("/").passed().headers().toString()).doesNotContain("ratelimit");
		assertThat(get("/").refused(429, "rate_limited").headers().toString()).doesNotContain("ratelimit")
			.containsIgnoringCase("retry-after");
	}

	@Test
	void aStoreThatTakesOnePermitAtATimeStillCounts() {
		AtomicInteger left = new AtomicInteger(5);
		RateLimitStore store = (quota, key) -> Mono.fromSupplier(() -> (left.decrementAndGet() >= 0)
				? Allowance.granted(left.get(), quota.window()) : Allowance.refused(quota.window(), quota.window()));
		start(TestGateway.builder().bean("store", store).policies(bucket(5).cost(3)));
		assertThat(get("/").headers().getFirst("x-ratelimit-remaining")).isEqualTo("2");
		get("/").refused(429, "rate_limited");
	}

	@Test
	void theLocalCountKnowsTheCost() {
		RateLimitStore store = (quota, key) -> Mono.error(new IllegalStateException("down"));
		start(TestGateway.builder()
			.bean("store", store)
			.policies(bucket(5).cost(2).onStoreError(RateLimit.OnStoreError.LOCAL)));
		assertThat(passing(4)).isEqualTo(2);
	}

	@Test
	void slipsAreReported() {
		fault(RateLimit.of(1, Duration.ofSeconds(1)).burst(2)).contains("'burst'", "token-bucket");
		fault(bucket(1).burst(0)).contains("at least 1");
		fault(bucket(10_000).burst(1)).contains("from 1ms");
		fault(bucket(1).burst(3).cost(4)).contains("'cost'", "from 1 to 3");
	}

}
