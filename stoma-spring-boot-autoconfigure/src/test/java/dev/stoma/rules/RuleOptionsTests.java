package dev.stoma.rules;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.test.StepVerifier;

import org.springframework.context.support.StaticMessageSource;

import static org.assertj.core.api.Assertions.assertThat;

class RuleOptionsTests {

	private static final Duration HOUR = Duration.ofHours(1);

	private final AtomicInteger calls = new AtomicInteger();

	private final Rule<String> counted = Rule.of("Counted", (String any) -> this.calls.incrementAndGet() > 0);

	@Test
	void aDescriptionOutlastsWrappersAndTheRegistry() {
		Rule<String> rule = this.counted.description("Counts calls")
			.code("c")
			.named("N")
			.timeout(HOUR)
			.retried(1, HOUR)
			.cached((text) -> text, HOUR, 1)
			.strategy(Strategy.EXHAUSTIVE);
		RuleRegistry registry = RuleRegistry.of(List.of(RuleEntry.of("loan.age", String.class, rule),
				RuleEntry.of("loans", String.class, this.counted)), (event) -> {
				});
		assertThat(registry.rule("loan.age", String.class).description()).isEqualTo("Counts calls");
		assertThat(registry.withIdMatching(Pattern.compile("loan\\..*")))
			.extracting((entry) -> entry.rule().description())
			.containsExactly("Counts calls");
		assertThat(registry.withIdMatching(Pattern.compile("loan"))).isEmpty();
		assertThat(rule.and(this.counted).description()).isNull();
		assertThat(Rules.not(rule).description()).isNull();
	}

	@Test
	void retriesHaveAConditionAListenerAndALongestWait() {
		List<String> heard = new ArrayList<>();
		Rule<String> flaky = Rule.async("Flaky", (String any) -> Mono
			.error((this.calls.incrementAndGet() < 4) ? new IOException("down") : new IllegalStateException()));
		Retries retries = Retries.of(9, Duration.ofSeconds(2))
			.maxDelay(Duration.ofSeconds(5))
			.when(IOException.class::isInstance)
			.onRetry((error, retry) -> {
				heard.add(retry + " " + error.getMessage());
				throw new IllegalArgumentException("A listener changes nothing");
			});
		StepVerifier.withVirtualTime(() -> flaky.retried(retries).evaluateAsync("a"))
			.expectSubscription()
			.expectNoEvent(Duration.ofSeconds(2 + 4 + 5))
			.assertNext((decision) -> assertThat(decision.errors()).singleElement()
				.isInstanceOf(IllegalStateException.class))
			.expectComplete()
			.verify(Duration.ofSeconds(10));
		assertThat(heard).containsExactly("1 down", "2 down", "3 down");
	}

	@Test
	void oneCachedDecisionCanBeDropped() {
		DecisionCache cache = DecisionCache.of(HOUR, 100);
		Rule<String> rule = this.counted.cached((text) -> text, cache);
		RuleContext ann = RuleContext.empty().withUser("ann");
		IntSupplier evaluations = () -> {
			Stream.of("a", "b")
				.forEach((key) -> Stream.of(ann, RuleContext.empty()).forEach((context) -> rule.test(key, context)));
			return this.calls.getAndSet(0);
		};
		assertThat(evaluations.getAsInt()).isEqualTo(4);
		cache.invalidate("a", ann);
		assertThat(evaluations.getAsInt()).isOne();
		cache.invalidate("a");
		assertThat(evaluations.getAsInt()).isEqualTo(2);
		cache.invalidateAll();
		assertThat(evaluations.getAsInt()).isEqualTo(4);
		assertThat(Rules.<String>never().cached((text) -> text, cache).test("a")).isFalse();
	}

	@Test
	void aDecisionThatOverlapsAnInvalidationIsNotKept() {
		DecisionCache cache = DecisionCache.of(HOUR, 100);
		Sinks.One<Boolean> before = Sinks.one();
		Rule<String> rule = Rule
			.async("Member", (String any) -> (this.calls.incrementAndGet() == 1) ? before.asMono() : Mono.just(false))
			.cached((text) -> text, cache);
		rule.evaluateAsync("a").subscribe();
		cache.invalidate("a");
		before.tryEmitValue(true);
		assertThat(rule.evaluateAsync("a").block().isAllowed()).isFalse();
	}

	@Test
	void messagesComeFromAMessageSource() {
		StaticMessageSource messages = new StaticMessageSource();
		messages.setUseCodeAsDefaultMessage(true);
		messages.addMessage("out_of_range", Locale.GERMAN, "{0} muss zwischen {1} und {2} liegen");
		messages.addMessage("taken.items.sku", Locale.GERMAN, "vergeben");
		Rule<Integer> rule = Rules.allOf(Rules.between("age", (Integer age) -> age, 18, 70),
				Rules.<Integer>never().code("taken").field("items[2].sku"),
				Rules.<Integer>never().message("it's {odd"));
		Decision decision = RuleMessages.localize(rule.evaluate(3, Strategy.EXHAUSTIVE), messages, Locale.GERMAN);
		assertThat(decision.violations()).extracting(Violation::message)
			.containsExactly("age muss zwischen 18 und 70 liegen", "vergeben", "it's {odd");
		assertThat(decision.isAllowed()).isFalse();
	}

	@Test
	void aTypeStandsInWhereThereIsNoInstance() {
		Rule<Object> editor = Rule.of("Editor", (any, context) -> "ed".equals(context.user()));
		Rule<String> empty = Rule.of("Empty", (String text) -> text.isEmpty());
		AccessRules rules = AccessRules.builder()
			.allow("create", CharSequence.class, editor)
			.allow("edit", String.class, empty)
			.allow("delete", String.class)
			.forbid("delete", String.class, empty)
			.build();
		RuleContext ed = RuleContext.empty().withUser("ed");
		assertThat(rules.can("create", String.class, ed).isAllowed()).isTrue();
		assertThat(rules.can("create", String.class).isAllowed()).isFalse();
		assertThat(rules.can("create", Integer.class, ed).isAllowed()).isFalse();
		assertThat(Stream.of("edit", "delete").map((action) -> rules.can(action, String.class, ed).outcome()))
			.containsOnly(Outcome.ERROR);
		assertThat(AccessRules.builder().allow("load", Class.class).build().can("load", String.class).isAllowed())
			.isTrue();
	}

}
