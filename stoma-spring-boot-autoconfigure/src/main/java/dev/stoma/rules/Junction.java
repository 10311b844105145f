package dev.stoma.rules;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

import reactor.core.publisher.Mono;

/** All of several rules, or any of them. */
final class Junction<T> extends Rule<T> {

	private final OutcomeFolding folding;

	private final List<Rule<? super T>> parts;

	Junction(OutcomeFolding folding, List<? extends Rule<? super T>> parts) {
		super(describe(folding, parts), Timing.of(parts));
		this.folding = folding;
		this.parts = List.copyOf(parts);
	}

	/**
	 * Keeps a chain of {@code and}s or of {@code or}s flat, in its name and on the stack.
	 */
	static <T> Rule<T> extend(OutcomeFolding folding, Rule<? super T> first, Rule<? super T> next) {
		List<Rule<? super T>> parts = new ArrayList<>();
		if (first instanceof Junction<? super T> junction && junction.folding == folding) {
			parts.addAll(junction.parts);
		}
		else {
			parts.add(first);
		}
		parts.add(next);
		return new Junction<>(folding, parts);
	}

	private static String describe(OutcomeFolding folding, List<? extends Rule<?>> parts) {
		if (parts.isEmpty()) {
			return folding.whenEmpty.isAllowed() ? "ALWAYS" : "NEVER";
		}
		return parts.stream().map(Rule::toString).collect(Collectors.joining(folding.operator, "(", ")"));
	}

	@Override
	Outcome doCheck(T subject, RuleContext context) {
		Outcome outcome = this.folding.whenEmpty;
		for (int i = 0; i < this.parts.size() && !this.folding.settles(outcome); i++) {
			outcome = this.folding.fold(outcome, this.parts.get(i).check(subject, context));
		}
		return outcome;
	}

	@Override
	Decision doDecide(T subject, Evaluation evaluation) {
		return this.folding.decide(this.name, this.parts, (part) -> part.decide(subject, evaluation), evaluation);
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		return this.folding.decideAsync(this.name, this.parts, (part) -> part.decideAsync(subject, evaluation),
				evaluation);
	}

}
