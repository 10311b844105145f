package dev.stoma.rules;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;

import static org.assertj.core.api.Assertions.assertThat;

class WrappedRuleTests {

	private static final Duration MINUTE = Duration.ofMinutes(1);

	private final AtomicInteger calls = new AtomicInteger();

	private final Rule<String> positive = Rule.of("Positive", (text) -> {
		this.calls.incrementAndGet();
		return Integer.parseInt(text) > 0;
	});

	private static RuleContext atSecond(long second) {
		return RuleContext.empty().withClock(Clock.fixed(Instant.ofEpochSecond(second), ZoneOffset.UTC));
	}

	@Test
	void cachesForALifetime() {
		Rule<String> cached = this.positive.cached(String::strip, MINUTE, 10);
		assertThat(cached.test("-1", atSecond(0))).isFalse();
		assertThat(cached.evaluate(" -1", atSecond(59)).outcome()).isEqualTo(Outcome.FAILED);
		assertThat(this.calls).hasValue(1);
		cached.test("-1", atSecond(60));
		assertThat(this.calls).hasValue(2);
	}

	@Test
	void usersAndTenantsShareNoDecision() {
		Rule<String> cached = Rule
			.<String>of("Ann", (text, context) -> "ann".equals(context.user()) && context.tenant() == null)
			.cached((text) -> text, MINUTE, 10);
		RuleContext ann = RuleContext.empty().withUser("ann");
		assertThat(cached.test("x", ann)).isTrue();
		assertThat(cached.test("x", ann.withUser("bo"))).isFalse();
		assertThat(cached.test("x", ann.withTenant("acme"))).isFalse();
	}

	@Test
	void errorsAreNotCached() {
		Rule<String> cached = this.positive.or(Rules.always()).cached((text) -> text, MINUTE, 10);
		cached.test("x");
		cached.test("x");
		assertThat(this.calls).hasValue(2);
	}

	@Test
	void theCacheIsBounded() {
		Rule<String> cached = this.positive.cached((text) -> text, MINUTE, 10);
		IntStream.range(0, 200).forEach((i) -> cached.test(String.valueOf(i % 100)));
		assertThat(this.calls).hasValueGreaterThanOrEqualTo(180);
	}

	@Test
	void retriesErrorsWithBackOff() {
		StepVerifier.withVirtualTime(() -> this.positive.retried(2, MINUTE).evaluateAsync("x").map(Decision::outcome))
			.expectSubscription()
			.expectNoEvent(Duration.ofMinutes(3))
			.expectNext(Outcome.ERROR)
			.verifyComplete();
		assertThat(this.calls).hasValue(3);
	}

	@Test
	void doesNotRetryADenial() {
		assertThat(this.positive.retried(2, MINUTE).evaluateAsync("-1").block().outcome()).isEqualTo(Outcome.FAILED);
		assertThat(this.calls).hasValue(1);
	}

	@Test
	void aTimeoutAbandonsAPlainRuleThatBlocks() {
		Rule<String> stuck = Rule.of("Stuck", (text) -> Mono.<Boolean>never().block());
		Decision decision = Rules.not(stuck.timeout(Duration.ofMillis(20))).evaluateAsync("").block();
		assertThat(decision.isAllowed()).isFalse();
		assertThat(decision.errors()).singleElement().isInstanceOf(TimeoutException.class);
	}

	@Test
	void wrappersStack() {
		List<DecisionEvent> events = new ArrayList<>();
		Rule<String> remote = Rule.async("Remote",
				(text) -> (this.calls.incrementAndGet() == 1) ? Mono.never() : Mono.just(true));
		Rule<String> guarded = remote.timeout(Duration.ofSeconds(1))
			.retried(2, Duration.ofMillis(100))
			.cached((text) -> text, Duration.ofMinutes(5), 10_000)
			.observed(events::add);
		StepVerifier.withVirtualTime(() -> guarded.evaluateAsync("x").repeat(1).map(Decision::isAllowed))
			.thenAwait(Duration.ofMillis(1100))
			.expectNext(true, true)
			.verifyComplete();
		assertThat(this.calls).hasValue(2);
		assertThat(events).extracting(DecisionEvent::id).containsExactly("Remote", "Remote");
	}

	@Test
	void wrappersStackTheOtherWayRound() {
		List<DecisionEvent> events = new ArrayList<>();
		Rule<String> flaky = Rule.of("Flaky", (text) -> 1 / this.calls.getAndIncrement() > 0);
		Rule<String> guarded = flaky.observed(events::add)
			.cached((text) -> text, MINUTE, 10)
			.retried(1, Duration.ZERO)
			.timeout(MINUTE);
		assertThat(guarded.evaluateAsync("x").repeat(1).collectList().block()).allMatch(Decision::isAllowed);
		assertThat(events).extracting((event) -> event.decision().outcome())
			.containsExactly(Outcome.ERROR, Outcome.PASSED);
	}

	@Test
	void aFailingListenerLeavesTheVerdict() {
		assertThat(this.positive.observed((event) -> {
			throw new IllegalStateException("Expected");
		}).test("1")).isTrue();
	}

}
