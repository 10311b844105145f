package dev.stoma.invariants;

import java.util.List;

import org.jspecify.annotations.Nullable;

/** One generated case: a configuration, and what then happens to the gateway. */
record Scenario(Tree tree, Answer.Sharing sharing, List<Round> rounds) {

	/**
	 * Calls, after a reload or a wait if there is one.
	 *
	 * @param later whether cached answers have gone stale by then
	 * @param together whether the calls overlap
	 */
	record Round(@Nullable Reload reload, boolean later, boolean together, List<Call> calls) {
	}

	/**
	 * A small change, so that most policies keep their state through it.
	 *
	 * @param depth the block to change, counted from the innermost
	 */
	record Reload(Kind kind, int depth, Use use, Server server) {

		Tree applyTo(Tree tree) {
			return switch (this.kind) {
				case ADD_POLICY -> tree.edit(this.depth, (block) -> block.with(this.use));
				case REMOVE_POLICY -> tree.edit(this.depth,
						(block) -> new Block(block.uses().stream().skip(1).toList(), block.without(), block.server()));
				case MOVE_UPSTREAM -> tree.edit(0, (block) -> new Block(block.uses(), block.without(), this.server));
				case CHANGE_EDITION -> new Tree(3 - tree.edition(), tree.blocks());
			};
		}

		enum Kind {

			ADD_POLICY, REMOVE_POLICY, MOVE_UPSTREAM, CHANGE_EDITION

		}

	}

}
