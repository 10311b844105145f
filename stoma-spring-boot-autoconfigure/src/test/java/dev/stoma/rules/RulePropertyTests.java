package dev.stoma.rules;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import reactor.core.publisher.Mono;

import static dev.stoma.rules.Rules.not;
import static org.assertj.core.api.Assertions.assertThat;

/** Random formulas over four variables, each of which holds, fails or throws. */
class RulePropertyTests {

	private static final int VARIABLES = 4;

	@Property(seed = "1", tries = 300, edgeCases = EdgeCasesMode.NONE)
	void aFormulaMeansWhatItDoesInJava(@ForAll("formulas") Formula formula) {
		for (List<Value> values : completions(Collections.nCopies(VARIABLES, Value.THROWS))) {
			assertThat(formula.plain().test(values)).isEqualTo(formula.meaning().test(values));
		}
	}

	@Property(seed = "2", tries = 200, edgeCases = EdgeCasesMode.NONE)
	void compositionObeysBooleanAlgebra(@ForAll("formulas") Formula x, @ForAll("formulas") Formula y,
			@ForAll("formulas") Formula z) {
		Rule<List<Value>> a = x.plain();
		Rule<List<Value>> b = y.plain();
		Rule<List<Value>> c = z.plain();
		assertEquivalent(a.and(b), b.and(a));
		assertEquivalent(a.or(b), b.or(a));
		assertEquivalent(a.and(b).and(c), a.and(b.and(c)));
		assertEquivalent(a.or(b).or(c), a.or(b.or(c)));
		assertEquivalent(a.and(b.or(c)), a.and(b).or(a.and(c)));
		assertEquivalent(a.or(b.and(c)), a.or(b).and(a.or(c)));
		assertEquivalent(not(a.and(b)), not(a).or(not(b)));
		assertEquivalent(not(a.or(b)), not(a).and(not(b)));
		assertEquivalent(a.or(a.and(b)), a);
		assertEquivalent(not(not(a)), a);
		assertEquivalent(a.or(not(a)), Rules.always());
		assertEquivalent(a.and(not(a)), Rules.never());
	}

	@Property(seed = "3", tries = 1000, edgeCases = EdgeCasesMode.NONE)
	void everyWayToEvaluateAgrees(@ForAll("formulas") Formula formula, @ForAll("values") List<Value> values) {
		Outcome expected = formula.plain().evaluate(values).outcome();
		assertThat(formula.plain().test(values)).isEqualTo(expected.isAllowed());
		for (Strategy strategy : Strategy.values()) {
			Decision plain = formula.plain().evaluate(values, strategy);
			Decision async = formula.mixed().evaluateAsync(values, strategy).block();
			assertThat(plain.outcome()).isEqualTo(expected);
			assertThat(plain.violations(Severity.ERROR).isEmpty()).isEqualTo(expected.isAllowed());
			assertThat(async.explain()).isEqualTo(plain.explain());
			assertThat(async.violations()).isEqualTo(plain.violations());
		}
	}

	@Property(seed = "4", tries = 2000, edgeCases = EdgeCasesMode.NONE)
	void anAllowNeverRestsOnARuleThatThrew(@ForAll("formulas") Formula formula, @ForAll("values") List<Value> values) {
		boolean allowedWhateverTheyWouldSay = completions(values).stream().allMatch(formula.meaning());
		Decision decision = formula.plain().evaluate(values);
		assertThat(decision.isAllowed() && !allowedWhateverTheyWouldSay).isFalse();
		assertThat(decision.outcome() == Outcome.ERROR && decision.errors().isEmpty()).isFalse();
	}

	private static void assertEquivalent(Rule<List<Value>> first, Rule<List<Value>> second) {
		assertThat(completions(Collections.nCopies(VARIABLES, Value.THROWS)))
			.allMatch((values) -> first.test(values) == second.test(values));
	}

	/** Every way to give the throwing variables an answer. */
	private static List<List<Value>> completions(List<Value> values) {
		int open = values.indexOf(Value.THROWS);
		if (open < 0) {
			return List.of(values);
		}
		return Stream.of(Value.HOLDS, Value.FAILS).flatMap((answer) -> {
			List<Value> answered = new ArrayList<>(values);
			answered.set(open, answer);
			return completions(answered).stream();
		}).toList();
	}

	@Provide
	Arbitrary<List<Value>> values() {
		return Arbitraries.of(Value.class).list().ofSize(VARIABLES);
	}

	@Provide
	Arbitrary<Formula> formulas() {
		Arbitrary<Formula> variables = Combinators
			.combine(Arbitraries.integers().between(0, VARIABLES - 1), Arbitraries.of(true, false))
			.as(Formula::variable);
		return Arbitraries.recursive(() -> variables,
				(parts) -> Combinators.combine(Arbitraries.of(Operator.class), parts.list().ofSize(3)).as(Formula::of),
				0, 3);
	}

	enum Value {

		HOLDS, FAILS, THROWS

	}

	enum Operator {

		AND, OR, ALL, ANY, NOT, WHEN, WARN, LABEL, EACH, CACHE

	}

	/** One formula three times: as plain rules, with some of them async, and in Java. */
	record Formula(Rule<List<Value>> plain, Rule<List<Value>> mixed, Predicate<List<Value>> meaning) {

		static Formula variable(int index, boolean async) {
			Predicate<List<Value>> holds = (values) -> switch (values.get(index)) {
				case HOLDS -> true;
				case FAILS -> false;
				case THROWS -> throw new IllegalStateException();
			};
			Rule<List<Value>> plain = Rule.of("V" + index, holds);
			return new Formula(plain,
					async ? Rule.async("V" + index, (values) -> Mono.fromSupplier(() -> holds.test(values))) : plain,
					holds);
		}

		static Formula of(Operator operator, List<Formula> parts) {
			Predicate<List<Value>> a = parts.get(0).meaning();
			Predicate<List<Value>> b = parts.get(1).meaning();
			Predicate<List<Value>> c = parts.get(2).meaning();
			Predicate<List<Value>> meaning = switch (operator) {
				case AND -> a.and(b);
				case OR -> a.or(b);
				case ALL -> a.and(b).and(c);
				case ANY -> a.or(b).or(c);
				case NOT -> a.negate();
				case WHEN -> (values) -> a.test(values) ? b.test(values) : c.test(values);
				case WARN -> (values) -> true;
				case LABEL, CACHE -> a;
				case EACH -> (values) -> a.test(values) && a.test(rotated(values));
			};
			return new Formula(compose(operator, parts.stream().map(Formula::plain).toList()),
					compose(operator, parts.stream().map(Formula::mixed).toList()), meaning);
		}

		private static Rule<List<Value>> compose(Operator operator, List<Rule<List<Value>>> parts) {
			Rule<List<Value>> a = parts.get(0);
			return switch (operator) {
				case AND -> a.and(parts.get(1));
				case OR -> a.or(parts.get(1));
				case ALL -> Rules.allOf(parts);
				case ANY -> Rules.anyOf(parts);
				case NOT -> not(a);
				case WHEN -> Rules.when(a).then(parts.get(1)).otherwise(parts.get(2));
				case WARN -> a.severity(Severity.WARNING);
				case LABEL -> a.named("Labelled").code("labelled");
				case CACHE -> a.cached((values) -> values, Duration.ofMinutes(1), 10);
				case EACH -> Rules.each("turns", (List<Value> values) -> List.of(values, rotated(values)), a);
			};
		}

		private static List<Value> rotated(List<Value> values) {
			List<Value> rotated = new ArrayList<>(values);
			Collections.rotate(rotated, 1);
			return rotated;
		}

	}

}
