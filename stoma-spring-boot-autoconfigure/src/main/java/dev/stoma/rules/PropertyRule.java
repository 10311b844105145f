package dev.stoma.rules;

import java.util.List;
import java.util.Objects;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A rule applied to a property of the subject. */
final class PropertyRule<T, V> extends Rule<T> {

	private static final List<Violation> MISSING = List.of(Violation.of("missing", "is missing"));

	private final String field;

	private final Function<? super T, ? extends @Nullable V> property;

	private final Rule<? super V> rule;

	PropertyRule(String field, Function<? super T, ? extends @Nullable V> property, Rule<? super V> rule) {
		super(field + ": " + rule, rule.timing);
		this.field = field;
		this.property = Objects.requireNonNull(property, "property");
		this.rule = rule;
	}

	@Override
	Outcome doCheck(T subject, RuleContext context) {
		return checkValue(this.rule, this.property.apply(subject), context);
	}

	@Override
	Decision doDecide(T subject, Evaluation evaluation) {
		return decideValue(this.field, this.rule, this.property.apply(subject), evaluation);
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		return decideValueAsync(this.field, this.rule, this.property.apply(subject), evaluation);
	}

	static <V> Outcome checkValue(Rule<? super V> rule, @Nullable V value, RuleContext context) {
		return (value != null) ? rule.check(value, context) : Outcome.FAILED;
	}

	static <V> Decision decideValue(String path, Rule<? super V> rule, @Nullable V value, Evaluation evaluation) {
		return under(path, rule,
				(value != null) ? rule.decide(value, evaluation) : Decision.reporting(rule.name, MISSING));
	}

	static <V> Mono<Decision> decideValueAsync(String path, Rule<? super V> rule, @Nullable V value,
			Evaluation evaluation) {
		if (value == null) {
			return Mono.just(decideValue(path, rule, null, evaluation));
		}
		return rule.decideAsync(value, evaluation).map((decision) -> under(path, rule, decision));
	}

	private static Decision under(String path, Rule<?> rule, Decision decision) {
		return decision.restated(path + ": " + rule, decision.outcome(),
				decision.violations().stream().map((violation) -> violation.under(path)).toList());
	}

}
