package dev.stoma.rules;

import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

/** A rule that reports its decisions to a listener. */
final class ObservedRule<T> extends Rule<T> {

	private static final Logger logger = LoggerFactory.getLogger(Rule.class);

	private final Rule<T> inner;

	private final String id;

	private final Consumer<? super DecisionEvent> listener;

	private ObservedRule(Rule<T> inner, String id, Consumer<? super DecisionEvent> listener) {
		super(inner, inner.timing);
		this.inner = inner;
		this.id = Objects.requireNonNull(id, "id");
		this.listener = Objects.requireNonNull(listener, "listener");
	}

	/** A listener that already observes the rule under this id is not told twice. */
	static <T> Rule<T> of(Rule<T> rule, String id, Consumer<? super DecisionEvent> listener) {
		boolean known = rule instanceof ObservedRule<T> observed && observed.id.equals(id)
				&& observed.listener.equals(listener);
		return known ? rule : new ObservedRule<>(rule, id, listener);
	}

	@Override
	Decision doDecide(T subject, Evaluation evaluation) {
		long start = System.nanoTime();
		return report(subject, evaluation, this.inner.decide(subject, evaluation), start);
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		long start = System.nanoTime();
		return this.inner.decideAsync(subject, evaluation)
			.map((decision) -> report(subject, evaluation, decision, start));
	}

	private Decision report(T subject, Evaluation evaluation, Decision decision, long start) {
		Duration duration = Duration.ofNanos(System.nanoTime() - start);
		try {
			this.listener.accept(new DecisionEvent(this.id, subject, evaluation.context(), decision, duration));
		}
		catch (Exception ex) {
			logger.warn("A listener of rule {} failed", this.id, ex);
		}
		return decision;
	}

}
