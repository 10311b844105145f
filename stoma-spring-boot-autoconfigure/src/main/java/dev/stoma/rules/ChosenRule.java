package dev.stoma.rules;

import java.util.function.BiFunction;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Stands for a rule that is chosen at each evaluation. */
final class ChosenRule<T> extends Rule<T> {

	private final BiFunction<? super T, RuleContext, ? extends Rule<? super T>> choice;

	ChosenRule(String name, Timing timing, BiFunction<? super T, RuleContext, ? extends Rule<? super T>> choice) {
		this(name, null, timing, choice);
	}

	ChosenRule(String name, @Nullable String description, Timing timing,
			BiFunction<? super T, RuleContext, ? extends Rule<? super T>> choice) {
		// An async candidate is no obstacle to a synchronous call that picks another
		super(name, (timing == Timing.PLAIN) ? Timing.PLAIN : Timing.UNKNOWN, description);
		this.choice = choice;
	}

	@Override
	Outcome doCheck(T subject, RuleContext context) {
		return this.choice.apply(subject, context).check(subject, context);
	}

	@Override
	Decision doDecide(T subject, Evaluation evaluation) {
		return this.choice.apply(subject, evaluation.context()).decide(subject, evaluation);
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		return this.choice.apply(subject, evaluation.context()).decideAsync(subject, evaluation);
	}

}
