package dev.stoma.rules;

import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;

import reactor.core.publisher.Mono;

/** A rule whose violations arrive later. */
final class AsyncRule<T> extends Rule<T> {

	private final BiFunction<? super T, RuleContext, Mono<List<Violation>>> check;

	AsyncRule(String name, BiFunction<? super T, RuleContext, Mono<List<Violation>>> check) {
		super(name, Timing.ASYNC);
		this.check = Objects.requireNonNull(check, "check");
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		return this.check.apply(subject, evaluation.context())
			.map((violations) -> Decision.reporting(this.name, violations))
			.switchIfEmpty(Mono.error(() -> new IllegalStateException("Rule " + this.name + " gave no answer")));
	}

}
