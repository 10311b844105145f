package dev.stoma.rules;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import static dev.stoma.rules.Rules.allOf;
import static dev.stoma.rules.Rules.anyOf;
import static dev.stoma.rules.Rules.not;
import static dev.stoma.rules.Rules.when;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

class RuleTests {

	private final Rule<String> yes = Rule.of("Yes", (text) -> true);

	private final Rule<String> no = Rule.of("No", (text) -> false);

	private final Rule<String> broken = Rule.of("Broken", (text) -> Integer.parseInt(text) > 0);

	@Test
	void emptyCompositions() {
		assertThat(allOf().test("")).isTrue();
		assertThat(anyOf().evaluate("").violations(Severity.ERROR)).hasSize(1);
		assertThat(when(this.no).then(this.no).test("")).isTrue();
	}

	@Test
	void onlyErrorsDeny() {
		Decision decision = allOf(this.no.severity(Severity.WARNING), this.no.severity(Severity.INFO), this.yes)
			.evaluate("");
		assertThat(decision.outcome()).isEqualTo(Outcome.WARNED);
		assertThat(decision.violations()).extracting(Violation::severity)
			.containsExactly(Severity.WARNING, Severity.INFO);
	}

	@Test
	void aRuleMayReportSeveralViolations() {
		Violation warning = Violation.of("weak", "is weak").withSeverity(Severity.WARNING);
		Violation error = Violation.of("short", "is short").withDetail("min", 8);
		Rule<String> password = Rule.reporting("Password",
				(text, context) -> text.isEmpty() ? List.of(error, warning) : List.of(warning));
		assertThat(password.test("x")).isTrue();
		assertThat(password.evaluate("").violations()).containsExactly(error, warning);
		assertThat(password.field("pw").detail("max", 9).evaluate("").violations())
			.containsExactly(error.withField("pw").withDetail("max", 9), warning);
	}

	@Test
	void wordingOnAComposedRuleReplacesThatOfItsParts() {
		Rule<String> either = this.no.or(not(this.yes)).named("Either");
		assertThat(either.evaluate("").violations()).hasSize(2);
		assertThat(either.message("Neither").evaluate("").violations())
			.containsExactly(Violation.of("Either", "Neither"));
		assertThat(this.no.named("Renamed").evaluate("").violations().get(0).code()).isEqualTo("Renamed");
	}

	@Test
	void aThrowingRuleDeniesWhereverItStands() {
		assertThat(List.<Rule<? super String>>of(this.broken, not(this.broken),
				this.broken.severity(Severity.INFO).message("Hidden"),
				when(this.broken).then(this.yes).otherwise(this.yes), not(this.no.or(this.broken)),
				AccessRules.builder()
					.allow("x", String.class)
					.forbid("x", String.class, this.broken)
					.build()
					.rule("x")))
			.allSatisfy((rule) -> {
				Decision decision = rule.evaluate("secret");
				assertThat(rule.test("secret")).isFalse();
				assertThat(decision.outcome()).isEqualTo(Outcome.ERROR);
				assertThat(decision.violations())
					.containsExactly(Violation.of("rule_error", "A rule could not be evaluated"));
				assertThat(decision.errors()).singleElement().isInstanceOf(NumberFormatException.class);
			});
		assertThatExceptionOfType(RuleViolationException.class).isThrownBy(() -> this.broken.require("secret"))
			.withCauseInstanceOf(NumberFormatException.class)
			.withMessageNotContaining("secret");
	}

	@Test
	void anAsyncRuleWithoutAnAnswerDenies() {
		List<Function<String, Mono<Boolean>>> checks = List.of((text) -> Mono.empty(), (text) -> null,
				(text) -> Mono.error(new IllegalStateException()), (text) -> {
					throw new StackOverflowError();
				});
		assertThat(checks)
			.allSatisfy((check) -> assertThat(not(Rule.async("Late", check)).evaluateAsync("").block().outcome())
				.isEqualTo(Outcome.ERROR));
	}

	@Test
	void exhaustiveRunsAsyncRulesTogetherAndKeepsTheirOrder() {
		Sinks.One<Boolean> first = Sinks.one();
		Sinks.One<Boolean> second = Sinks.one();
		Rule<String> both = anyOf(Rule.async("First", (text) -> first.asMono()),
				Rule.async("Second", (text) -> second.asMono()));
		var failFast = both.evaluateAsync("").subscribe();
		assertThat(second.currentSubscriberCount()).isZero();
		failFast.dispose();
		var exhaustive = both.evaluateAsync("", Strategy.EXHAUSTIVE).toFuture();
		assertThat(List.of(first.currentSubscriberCount(), second.currentSubscriberCount())).containsOnly(1);
		second.tryEmitValue(false);
		first.tryEmitValue(false);
		assertThat(exhaustive.join().violations()).extracting(Violation::code).containsExactly("First", "Second");
	}

	@Test
	void aFactoryMayMakeAnAsyncRule() {
		Rule<String> rule = not(
				Rules.<String>fromContext("ByEnvironment", (context) -> "test".equals(context.environment()) ? this.no
						: Rule.async("Remote", (text) -> Mono.just(false))));
		assertThat(rule.test("", RuleContext.empty().withEnvironment("test"))).isTrue();
		assertThat(rule.evaluateAsync("").block().isAllowed()).isTrue();
		assertThatIllegalStateException().isThrownBy(() -> rule.test("")).withMessageContaining("Remote");
	}

	@Test
	void readyMadeRules() {
		Rule<String> length = Rules.between("length", String::length, 2, 3);
		assertThat(Stream.of("a", "ab", "abc", "abcd").filter(length::test)).containsExactly("ab", "abc");
		assertThat(Stream.of("a", "ab").filter(Rules.equal("length", String::length, 2)::test)).containsExactly("ab");
		assertThatIllegalArgumentException().isThrownBy(() -> Rules.between("length", String::length, 3, 2));
	}

	@Test
	void aLongChainDoesNotOverflowTheStack() {
		Rule<String> chain = this.yes;
		for (int i = 0; i < 3000; i++) {
			chain = chain.and(this.yes);
		}
		assertThat(chain.evaluate("").trace()).hasSize(3002);
	}

}
