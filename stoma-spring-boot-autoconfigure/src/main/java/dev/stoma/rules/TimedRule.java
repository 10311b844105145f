package dev.stoma.rules;

import java.time.Duration;
import java.util.concurrent.TimeoutException;

import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** A rule with a time limit. */
final class TimedRule<T> extends Rule<T> {

	private final Rule<T> inner;

	private final Duration limit;

	TimedRule(Rule<T> inner, Duration limit) {
		super(inner, Timing.ASYNC);
		if (limit.isNegative() || limit.isZero()) {
			throw new IllegalArgumentException("The timeout of rule " + inner + " must be positive, not " + limit);
		}
		this.inner = inner;
		this.limit = limit;
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		Mono<Decision> decision = this.inner.decideAsync(subject, evaluation);
		if (!this.inner.isAsync()) {
			// Code that runs on the caller's thread could not be abandoned
			decision = decision.subscribeOn(Schedulers.boundedElastic());
		}
		return decision.timeout(this.limit,
				Mono.error(() -> new TimeoutException("Rule " + this.name + " gave no answer within " + this.limit)));
	}

}
