package dev.stoma.rules;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * How the verdicts of several rules make one. Both strategies fold in the order of the
 * rules, and what follows a settling outcome cannot change it, so they always agree.
 */
enum OutcomeFolding {

	/** The first denial settles it. */
	ALL(" AND ", Outcome.PASSED),

	/** The first allow settles it; without one, an error anywhere is an error. */
	ANY(" OR ", Outcome.FAILED);

	final String operator;

	final Outcome whenEmpty;

	OutcomeFolding(String operator, Outcome whenEmpty) {
		this.operator = operator;
		this.whenEmpty = whenEmpty;
	}

	boolean settles(Outcome outcome) {
		return outcome.isAllowed() == (this == ANY);
	}

	Outcome fold(Outcome soFar, Outcome next) {
		if (settles(soFar)) {
			return soFar;
		}
		return (settles(next) || next == Outcome.ERROR) ? next : soFar;
	}

	<E> Decision decide(String name, Iterable<E> parts, Function<E, Decision> decide, Evaluation evaluation) {
		List<Decision> decisions = new ArrayList<>();
		for (E part : parts) {
			Decision decision = decide.apply(part);
			decisions.add(decision);
			if (!evaluation.exhaustive() && settles(decision.outcome())) {
				break;
			}
		}
		return combine(name, decisions);
	}

	<E> Mono<Decision> decideAsync(String name, Iterable<E> parts, Function<E, Mono<Decision>> decide,
			Evaluation evaluation) {
		Flux<E> source = Flux.fromIterable(parts);
		Flux<Decision> decisions = evaluation.exhaustive() ? source.flatMapSequential(decide)
				: source.concatMap(decide).takeUntil((decision) -> settles(decision.outcome()));
		return decisions.collectList().map((list) -> combine(name, list));
	}

	private Decision combine(String name, List<Decision> parts) {
		Outcome outcome = this.whenEmpty;
		List<Violation> violations = new ArrayList<>();
		for (Decision part : parts) {
			if (this == ANY && part.isAllowed()) {
				// What the other alternatives found wrong no longer counts
				return Decision.of(name, part.outcome(), part.violations(), parts);
			}
			outcome = fold(outcome, part.outcome());
			violations.addAll(part.violations());
		}
		return Decision.of(name, outcome, (parts.isEmpty() && this == ANY) ? PredicateRule.unmet(name) : violations,
				parts);
	}

}
