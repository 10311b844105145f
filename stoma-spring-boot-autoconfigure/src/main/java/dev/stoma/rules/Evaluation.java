package dev.stoma.rules;

import org.jspecify.annotations.Nullable;

/**
 * What stays the same while one evaluation descends through its rules.
 *
 * @param context the caller's context
 * @param strategy the outermost strategy chosen so far, if any
 */
record Evaluation(RuleContext context, @Nullable Strategy strategy) {

	boolean exhaustive() {
		return this.strategy == Strategy.EXHAUSTIVE;
	}

	Evaluation orStrategy(Strategy fallback) {
		return (this.strategy != null) ? this : new Evaluation(this.context, fallback);
	}

}
