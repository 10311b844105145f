package dev.stoma.invariants;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * The model of inheritance: the policies that hold at one route or scope.
 *
 * @param without the name that the block drops
 * @param kept the policies that hold here, disabled ones included
 * @param declared every policy of this block and of those around it
 * @param lost the guards that this block replaces without naming them
 */
record Inherited(String id, Block block, @Nullable String without, List<Use> kept, List<Use> declared, List<Use> lost) {

	static Inherited global(Block block) {
		return new Inherited("", block, null, block.uses(), block.uses(), List.of());
	}

	Inherited enter(String name, Block inner, int edition) {
		String without = dropped(inner.without());
		List<Use> kept = new ArrayList<>(this.kept);
		List<Use> lost = new ArrayList<>();
		kept.removeIf((use) -> use.name().equals(without));
		for (Use own : inner.uses()) {
			boolean deliberate = own.ownName() != null || (!own.isEnabled() && !own.hasOptions());
			for (Use outer : List.copyOf(kept)) {
				boolean unawares = outer.sample().guard && outer.isEnabled() && !deliberate;
				if (outer.name().equals(own.name()) && !(unawares && edition == 2)) {
					kept.remove(outer);
					if (unawares) {
						lost.add(outer);
					}
				}
			}
			kept.add(own);
		}
		return new Inherited(this.id.isEmpty() ? name : this.id + "." + name, inner, without, kept,
				Stream.concat(this.declared.stream(), inner.uses().stream()).toList(), lost);
	}

	private @Nullable String dropped(int choice) {
		if (choice == Block.STRAY) {
			return "stray";
		}
		return (choice == 0 || this.kept.isEmpty()) ? null : this.kept.get((choice - 1) % this.kept.size()).name();
	}

}
