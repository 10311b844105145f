package dev.stoma.rules;

import java.time.Duration;

import reactor.core.publisher.Mono;

/** A rule that is evaluated again after an error. */
final class RetriedRule<T> extends Rule<T> {

	private static final int MAX_RETRIES = 20;

	private final Rule<T> inner;

	private final int retries;

	private final Duration backoff;

	RetriedRule(Rule<T> inner, int retries, Duration backoff) {
		super(inner.name, Timing.ASYNC);
		if (retries < 0 || retries > MAX_RETRIES || backoff.isNegative()) {
			throw new IllegalArgumentException("Rule " + inner + " needs 0 to " + MAX_RETRIES
					+ " retries and a back-off that is not negative, not " + retries + " and " + backoff);
		}
		this.inner = inner;
		this.retries = retries;
		this.backoff = backoff;
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		return attempt(subject, evaluation, 0);
	}

	private Mono<Decision> attempt(T subject, Evaluation evaluation, int retried) {
		return this.inner.decideAsync(subject, evaluation).flatMap((decision) -> {
			if (decision.outcome() != Outcome.ERROR || retried == this.retries) {
				return Mono.just(decision);
			}
			return Mono.delay(this.backoff.multipliedBy(1L << retried)).then(attempt(subject, evaluation, retried + 1));
		});
	}

}
