package dev.stoma.rules;

import java.util.ArrayList;
import java.util.List;
import java.util.RandomAccess;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** A rule applied to every element of a collection. */
final class EachRule<E> extends Rule<Iterable<? extends @Nullable E>> {

	private final Rule<? super E> rule;

	EachRule(Rule<? super E> rule) {
		super("EACH " + rule, rule.timing);
		this.rule = rule;
	}

	@Override
	Outcome doCheck(Iterable<? extends @Nullable E> elements, RuleContext context) {
		Outcome outcome = Outcome.PASSED;
		if (elements instanceof RandomAccess && elements instanceof List<? extends @Nullable E> list) {
			// By index, since an iterator would be an allocation
			for (int i = 0; i < list.size() && outcome.isAllowed(); i++) {
				outcome = PropertyRule.<E>checkValue(this.rule, list.get(i), context);
			}
			return outcome;
		}
		for (E element : elements) {
			outcome = PropertyRule.<E>checkValue(this.rule, element, context);
			if (!outcome.isAllowed()) {
				break;
			}
		}
		return outcome;
	}

	@Override
	Decision doDecide(Iterable<? extends @Nullable E> elements, Evaluation evaluation) {
		return OutcomeFolding.ALL.decide(this.name, index(elements),
				(element) -> PropertyRule.<E>decideValue(element.path(), this.rule, element.value(), evaluation),
				evaluation);
	}

	@Override
	Mono<Decision> doDecideAsync(Iterable<? extends @Nullable E> elements, Evaluation evaluation) {
		return OutcomeFolding.ALL.decideAsync(this.name, index(elements),
				(element) -> PropertyRule.<E>decideValueAsync(element.path(), this.rule, element.value(), evaluation),
				evaluation);
	}

	private List<Element<E>> index(Iterable<? extends @Nullable E> elements) {
		List<Element<E>> indexed = new ArrayList<>();
		for (E element : elements) {
			indexed.add(new Element<E>(indexed.size(), element));
		}
		return indexed;
	}

	private record Element<V>(int index, @Nullable V value) {

		String path() {
			return "[" + this.index + "]";
		}

	}

}
