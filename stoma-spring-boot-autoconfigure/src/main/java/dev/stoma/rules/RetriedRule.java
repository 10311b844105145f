package dev.stoma.rules;

import java.time.Duration;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

/** A rule that is evaluated again after an error. */
final class RetriedRule<T> extends Rule<T> {

	private static final Logger logger = LoggerFactory.getLogger(Rule.class);

	private static final int MAX_RETRIES = 20;

	private final Rule<T> inner;

	private final Retries retries;

	RetriedRule(Rule<T> inner, Retries retries) {
		super(inner, Timing.ASYNC);
		if (retries.count < 0 || retries.count > MAX_RETRIES || retries.backoff.isNegative()) {
			throw new IllegalArgumentException("Rule " + inner + " needs 0 to " + MAX_RETRIES
					+ " retries and a back-off that is not negative, not " + retries.count + " and " + retries.backoff);
		}
		this.inner = inner;
		this.retries = retries;
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		return attempt(subject, evaluation, 0);
	}

	private Mono<Decision> attempt(T subject, Evaluation evaluation, int retried) {
		return this.inner.decideAsync(subject, evaluation).flatMap((decision) -> {
			Throwable cause = (decision.outcome() == Outcome.ERROR && retried < this.retries.count)
					? decision.errors().stream().filter(this.retries.condition).findFirst().orElse(null) : null;
			if (cause == null) {
				return Mono.just(decision);
			}
			report(cause, retried + 1);
			return Mono.delay(delay(retried)).then(attempt(subject, evaluation, retried + 1));
		});
	}

	private Duration delay(int retried) {
		Duration doubled = this.retries.backoff.multipliedBy(1L << retried);
		Duration longest = this.retries.maxDelay;
		return (longest != null && longest.compareTo(doubled) < 0) ? longest : doubled;
	}

	private void report(Throwable cause, int retry) {
		try {
			this.retries.listener.accept(cause, retry);
		}
		catch (Exception ex) {
			logger.warn("A retry listener of rule {} failed", this.name, ex);
		}
	}

}
