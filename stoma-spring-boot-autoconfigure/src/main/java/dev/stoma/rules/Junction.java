package dev.stoma.rules;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

import reactor.core.publisher.Mono;

/** All of several rules, or any of them. */
final class Junction<T> extends Rule<T> {

	private final OutcomeFolding verdicts;

	private final List<Rule<? super T>> parts;

	Junction(OutcomeFolding verdicts, List<? extends Rule<? super T>> parts) {
		super(describe(verdicts, parts), Timing.of(parts));
		this.verdicts = verdicts;
		this.parts = List.copyOf(parts);
	}

	/**
	 * Keeps a chain of {@code and}s or of {@code or}s flat, in its name and on the stack.
	 */
	static <T> Rule<T> extend(OutcomeFolding verdicts, Rule<? super T> first, Rule<? super T> next) {
		List<Rule<? super T>> parts = new ArrayList<>();
		if (first instanceof Junction<? super T> junction && junction.verdicts == verdicts) {
			parts.addAll(junction.parts);
		}
		else {
			parts.add(first);
		}
		parts.add(next);
		return new Junction<>(verdicts, parts);
	}

	private static String describe(OutcomeFolding verdicts, List<? extends Rule<?>> parts) {
		if (parts.isEmpty()) {
			return verdicts.whenEmpty.isAllowed() ? "ALWAYS" : "NEVER";
		}
		return parts.stream().map(Rule::toString).collect(Collectors.joining(verdicts.operator, "(", ")"));
	}

	@Override
	Outcome doCheck(T subject, RuleContext context) {
		Outcome outcome = this.verdicts.whenEmpty;
		for (int i = 0; i < this.parts.size() && !this.verdicts.settles(outcome); i++) {
			outcome = this.verdicts.fold(outcome, this.parts.get(i).check(subject, context));
		}
		return outcome;
	}

	@Override
	Decision doDecide(T subject, Evaluation call) {
		return this.verdicts.decide(this.name, this.parts, (part) -> part.decide(subject, call), call);
	}

	@Override
	Mono<Decision> doDecideAsync(T subject, Evaluation call) {
		return this.verdicts.decideAsync(this.name, this.parts, (part) -> part.decideAsync(subject, call), call);
	}

}
