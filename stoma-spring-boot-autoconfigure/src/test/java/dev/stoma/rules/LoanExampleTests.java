package dev.stoma.rules;

import java.util.List;

import org.junit.jupiter.api.Test;

import static dev.stoma.rules.Rules.between;
import static dev.stoma.rules.Rules.not;
import static dev.stoma.rules.Rules.when;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.entry;

/** The loan and tenant examples of docs/reference/rules.md. */
class LoanExampleTests {

	private final Rule<Applicant> adult = Rule.of("Adult", (Applicant a) -> a.age() >= 18)
		.code(Refusal.TOO_YOUNG)
		.message("must be 18 or older")
		.field("age");

	private final Rule<Applicant> goodCredit = Rule.of("GoodCredit", (Applicant a) -> a.score() >= 700);

	private final Rule<Applicant> blocked = Rule.of("Blocked", Applicant::blocked);

	private final Rule<Applicant> loan = this.adult.and(this.goodCredit.or(not(this.blocked)));

	private final Applicant risky = new Applicant(17, 500, true);

	@Test
	void describesItself() {
		assertThat(this.loan).hasToString("(Adult AND (GoodCredit OR NOT Blocked))");
		assertThat(this.adult.and(this.goodCredit).and(this.blocked)).hasToString("(Adult AND GoodCredit AND Blocked)");
		assertThat(this.adult.and(this.goodCredit.or(this.blocked).named("Known"))).hasToString("(Adult AND Known)");
		assertThat(when(this.blocked).then(this.goodCredit).otherwise(this.adult))
			.hasToString("(IF Blocked THEN GoodCredit ELSE Adult)");
	}

	@Test
	void eitherAlternativeWillDo() {
		assertThat(this.loan.test(new Applicant(30, 720, true))).isTrue();
		assertThat(this.loan.evaluate(new Applicant(30, 500, false)).violations()).isEmpty();
		assertThat(this.loan.test(new Applicant(30, 500, true))).isFalse();
	}

	@Test
	void failFastStopsAtTheFirstDenial() {
		Decision decision = this.loan.evaluate(this.risky);
		assertThat(decision.trace()).extracting(Decision::rule).containsExactly(this.loan.toString(), "Adult");
		assertThat(decision.violations())
			.containsExactly(Violation.of(Refusal.TOO_YOUNG, "must be 18 or older").withField("age"));
		assertThat(decision.violations().get(0).code()).isEqualTo("TOO_YOUNG");
		assertThat(decision.violations().get(0).code(Refusal.class)).isSameAs(Refusal.TOO_YOUNG);
	}

	@Test
	void exhaustiveReportsEverything() {
		assertThat(this.loan.evaluate(this.risky, Strategy.EXHAUSTIVE).explain()).isEqualTo("""
				FAILED (Adult AND (GoodCredit OR NOT Blocked))
				  FAILED Adult: age: must be 18 or older
				  FAILED (GoodCredit OR NOT Blocked)
				    FAILED GoodCredit: GoodCredit is not satisfied
				    FAILED NOT Blocked: NOT Blocked is not satisfied
				      PASSED Blocked
				""");
	}

	@Test
	void theCallOverridesTheRulesStrategy() {
		Rule<Applicant> thorough = this.loan.strategy(Strategy.EXHAUSTIVE);
		assertThat(thorough.evaluate(this.risky).violations()).hasSize(3);
		assertThat(thorough.evaluate(this.risky, Strategy.FAIL_FAST).violations()).hasSize(1);
	}

	@Test
	void requireThrows() {
		assertThatExceptionOfType(RuleViolationException.class).isThrownBy(() -> this.loan.require(this.risky))
			.withMessageEndingWith("denied: age: must be 18 or older")
			.satisfies((ex) -> assertThat(ex.decision().outcome()).isEqualTo(Outcome.FAILED));
		assertThatExceptionOfType(IllegalArgumentException.class)
			.isThrownBy(() -> this.loan.evaluate(this.risky).require((d) -> new IllegalArgumentException(d.reason())))
			.withMessage("age: must be 18 or older");
		Applicant sound = new Applicant(30, 720, false);
		assertThat(this.loan.requireAsync(sound).block()).isSameAs(sound);
		assertThatExceptionOfType(RuleViolationException.class).isThrownBy(this.loan.requireAsync(this.risky)::block);
	}

	@Test
	void snapshot() {
		List<Rule<Applicant>> rules = List.of(this.adult, this.blocked);
		assertThat(Rules.snapshot(this.risky, RuleContext.empty(), rules))
			.containsExactly(entry("Adult", Outcome.FAILED), entry("Blocked", Outcome.PASSED))
			.isEqualTo(Rules.snapshotAsync(this.risky, RuleContext.empty(), rules).block());
	}

	@Test
	void aTenantOverridesARule() {
		RuleRegistry registry = RuleRegistry
			.of(List.of(RuleEntry.of("loan", Applicant.class, this.loan).withDomain("lending").withTags("credit"),
					RuleEntry.of("loan", Applicant.class, this.loan.and(between("age", Applicant::age, 21, 70)))
						.forTenant("acme")));
		Rule<Applicant> current = registry.rule("loan", Applicant.class);
		Applicant nineteen = new Applicant(19, 720, false);
		assertThat(current.test(nineteen)).isTrue();
		assertThat(current.test(nineteen, RuleContext.empty().withTenant("other"))).isTrue();
		assertThat(current.evaluate(nineteen, RuleContext.empty().withTenant("acme")).reason())
			.isEqualTo("age: must be between 21 and 70");
	}

	enum Refusal {

		TOO_YOUNG

	}

	record Applicant(int age, int score, boolean blocked) {
	}

}
