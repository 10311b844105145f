package dev.stoma.invariants;

import java.util.ArrayList;
import java.util.List;

/** One of the rules that hold for every combination, checked against a case's history. */
abstract class Rule {

	final History history;

	private final List<String> situations = new ArrayList<>();

	Rule(History history) {
		this.history = history;
	}

	/**
	 * Checks every rule, whichever one the case was made for.
	 * @return the situations that put a rule to the test
	 */
	static List<String> checkAll(History history) {
		List<String> situations = new ArrayList<>();
		for (Rule rule : List.of(new GuardRule(history), new JudgedValueRule(history), new IdentityHeaderRule(history),
				new RemovalRule(history), new SharingRule(history), new WholeBodyRule(history),
				new ConfigurationRule(history))) {
			rule.check();
			situations.addAll(rule.situations);
		}
		return situations;
	}

	abstract void check();

	/** Counts a situation, so that a property can insist that its cases reach it. */
	final void saw(boolean happened, String situation) {
		if (happened) {
			this.situations.add(situation);
		}
	}

	final void require(boolean holds, String breach, Object event) {
		if (!holds) {
			throw new AssertionError("%s: %s\n%s\n\nThe whole case:%s".formatted(getClass().getSimpleName(), breach,
					event, this.history));
		}
	}

}
