package dev.stoma.invariants;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * What one route or scope declares.
 *
 * @param without picks an inherited policy to drop; 0 for none, or {@link #STRAY}
 */
record Block(List<Use> uses, int without, Server server) {

	/** A {@code without} that names nothing inherited. */
	static final int STRAY = -1;

	// One name twice in a list is a fault, which would only waste the case.
	Block {
		Set<String> names = new HashSet<>();
		uses = uses.stream().filter((use) -> names.add(use.name())).toList();
	}

	static Block of(Use... uses) {
		return new Block(List.of(uses), 0, Server.A);
	}

	Block with(Use use) {
		List<Use> more = new ArrayList<>(List.of(use));
		more.addAll(this.uses);
		return new Block(more, this.without, this.server);
	}

}
