package dev.stoma.rules;

import org.jspecify.annotations.Nullable;

/**
 * What stays the same while one evaluation descends through its rules.
 *
 * @param context the caller's context
 * @param strategy the outermost strategy chosen so far, if any
 */
record Call(RuleContext context, @Nullable Strategy strategy) {

	boolean exhaustive() {
		return this.strategy == Strategy.EXHAUSTIVE;
	}

	Call orStrategy(Strategy fallback) {
		return (this.strategy != null) ? this : new Call(this.context, fallback);
	}

}
