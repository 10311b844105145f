package dev.stoma.rules;

import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Ready-made rules and ways to compose them, meant for static import.
 */
public final class Rules {

	private Rules() {
	}

	/** Holds for anything. */
	public static <T> Rule<T> always() {
		return allOf(List.<Rule<T>>of());
	}

	/** Holds for nothing. */
	public static <T> Rule<T> never() {
		return anyOf(List.<Rule<T>>of());
	}

	/** The property equals the value. Its code is {@code not_equal}. */
	public static <T, V> Rule<T> equal(String field, Function<? super T, ? extends @Nullable V> property, V value) {
		Objects.requireNonNull(value, "value");
		return Rule.<T>of(field + " = " + value, (subject) -> value.equals(property.apply(subject)))
			.field(field)
			.code("not_equal")
			.message("must be " + value);
	}

	/** The property is one of the values. Its code is {@code not_in}. */
	public static <T, V> Rule<T> in(String field, Function<? super T, ? extends @Nullable V> property,
			Collection<? extends V> values) {
		Set<V> allowed = new HashSet<>(values);
		// Sorted, because Set.of changes its order from run to run
		List<String> listed = allowed.stream().map(String::valueOf).sorted().toList();
		return Rule.<T>of(field + " IN " + listed, (subject) -> allowed.contains(property.apply(subject)))
			.field(field)
			.code("not_in")
			.message("must be one of " + listed);
	}

	/**
	 * The property lies between the bounds, both included. Its code is
	 * {@code out_of_range}.
	 */
	public static <T, V extends Comparable<? super V>> Rule<T> between(String field,
			Function<? super T, ? extends @Nullable V> property, V min, V max) {
		if (min.compareTo(max) > 0) {
			throw new IllegalArgumentException("The bounds of " + field + " are reversed: " + min + " is above " + max);
		}
		Predicate<T> inRange = (subject) -> {
			V value = property.apply(subject);
			return value != null && min.compareTo(value) <= 0 && max.compareTo(value) >= 0;
		};
		return Rule.<T>of(field + " IN " + min + ".." + max, inRange)
			.field(field)
			.code("out_of_range")
			.message("must be between " + min + " and " + max)
			.detail("min", min)
			.detail("max", max);
	}

	/** Holds while the context's clock is within the schedule. */
	public static <T> Rule<T> during(Schedule schedule) {
		return Rule.<T>of("DURING " + schedule, (subject, context) -> schedule.includes(context.clock().instant()))
			.code("outside_schedule")
			.message("Only allowed " + schedule);
	}

	/** Holds when the rule fails. A rule that throws still denies. */
	public static <T> Rule<T> not(Rule<T> rule) {
		return new NotRule<>(rule);
	}

	/** Holds when every rule does, and so when there is none. */
	@SafeVarargs
	@SuppressWarnings("varargs")
	public static <T> Rule<T> allOf(Rule<? super T>... rules) {
		return new Junction<T>(OutcomeFolding.ALL, Arrays.asList(rules));
	}

	/** As {@link #allOf(Rule...)}. */
	public static <T> Rule<T> allOf(List<? extends Rule<? super T>> rules) {
		return new Junction<T>(OutcomeFolding.ALL, rules);
	}

	/** Holds when at least one rule does, and so not when there is none. */
	@SafeVarargs
	@SuppressWarnings("varargs")
	public static <T> Rule<T> anyOf(Rule<? super T>... rules) {
		return new Junction<T>(OutcomeFolding.ANY, Arrays.asList(rules));
	}

	/** As {@link #anyOf(Rule...)}. */
	public static <T> Rule<T> anyOf(List<? extends Rule<? super T>> rules) {
		return new Junction<T>(OutcomeFolding.ANY, rules);
	}

	/** Starts {@code when(condition).then(rule).otherwise(rule)}. */
	public static <T> Conditional.When<T> when(Rule<T> condition) {
		return new Conditional.When<>(condition);
	}

	/**
	 * Applies a rule to a property and puts {@code field} before the fields of its
	 * violations. A {@code null} property fails with the code {@code missing}.
	 */
	public static <T, V> Rule<T> at(String field, Function<? super T, ? extends @Nullable V> property,
			Rule<? super V> rule) {
		return new PropertyRule<T, V>(field, property, rule);
	}

	/** As {@link #at}, for every element: fields read {@code items[2].sku}. */
	public static <T, E> Rule<T> each(String field,
			Function<? super T, ? extends @Nullable Iterable<? extends @Nullable E>> elements, Rule<? super E> rule) {
		return new PropertyRule<T, Iterable<? extends @Nullable E>>(field, elements, new EachRule<E>(rule));
	}

	/** Makes or picks the rule anew from the context of each evaluation. */
	public static <T> Rule<T> fromContext(String name, Function<RuleContext, ? extends Rule<? super T>> factory) {
		Objects.requireNonNull(factory, "factory");
		return new ChosenRule<T>(name, Timing.UNKNOWN, (subject, context) -> factory.apply(context));
	}

	/** The outcome of each rule by its name, in the order given. Names must differ. */
	public static <T> Map<String, Outcome> snapshot(T subject, RuleContext context,
			List<? extends Rule<? super T>> rules) {
		return byName(rules, Rules.<T>allOf(rules).evaluate(subject, context, Strategy.EXHAUSTIVE));
	}

	/** As {@link #snapshot}, with async rules, which run concurrently. */
	public static <T> Mono<Map<String, Outcome>> snapshotAsync(T subject, RuleContext context,
			List<? extends Rule<? super T>> rules) {
		return Rules.<T>allOf(rules)
			.evaluateAsync(subject, context, Strategy.EXHAUSTIVE)
			.map((decision) -> byName(rules, decision));
	}

	private static Map<String, Outcome> byName(List<? extends Rule<?>> rules, Decision all) {
		Map<String, Outcome> outcomes = new LinkedHashMap<>();
		for (int i = 0; i < rules.size(); i++) {
			if (outcomes.put(rules.get(i).name, all.parts().get(i).outcome()) != null) {
				throw new IllegalArgumentException("Two rules of the snapshot are named " + rules.get(i));
			}
		}
		return Collections.unmodifiableMap(outcomes);
	}

}
