package dev.stoma.invariants;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.Tuple;

/**
 * Generates cases. Any sample can turn up anywhere, but each rule has its own mix, so
 * that the policies that it is about meet often however large the catalog grows.
 */
final class Scenarios {

	private final List<Arbitrary<Sample>> core = new ArrayList<>();

	private final List<Arbitrary<Sample>> favoured = new ArrayList<>(
			List.of(Arbitraries.of(Catalog.samples((sample) -> true))));

	private int tricks = 10;

	private int spellings = 5;

	private int uploads = 10;

	private int outages = 25;

	private int moves = 10;

	private int tracks = 60;

	private int spread = 25;

	static Predicate<Sample> type(String... types) {
		return (sample) -> List.of(types).contains(sample.type) && !sample.doubtful;
	}

	/** Puts one such sample on the innermost scope of every tree. */
	Scenarios always(Predicate<Sample> kind) {
		this.core.add(Arbitraries.of(Catalog.samples(kind)));
		return this;
	}

	/** Draws such samples as often as all the others of the catalog together. */
	Scenarios often(Predicate<Sample> kind) {
		this.favoured.add(Arbitraries.of(Catalog.samples(kind)));
		return this;
	}

	/** Sets the percentage of calls that try a trick. */
	Scenarios tricks(int percent) {
		this.tricks = percent;
		return this;
	}

	/** Sets the percentage of calls that spell the path in another way. */
	Scenarios spellings(int percent) {
		this.spellings = percent;
		return this;
	}

	/** Sets the percentage of calls with a body. */
	Scenarios uploads(int percent) {
		this.uploads = percent;
		return this;
	}

	/** Sets the percentage of calls whose upstream fails. */
	Scenarios outages(int percent) {
		this.outages = percent;
		return this;
	}

	/** Sets the percentage of policies with a changed priority. */
	Scenarios moves(int percent) {
		this.moves = percent;
		return this;
	}

	/** Sets the percentage of routes and calls that leave the usual server and route. */
	Scenarios spread(int percent) {
		this.spread = percent;
		return this;
	}

	/** Sets the percentage of calls that ask routing policies for another upstream. */
	Scenarios tracks(int percent) {
		this.tracks = percent;
		return this;
	}

	Arbitrary<Scenario> build() {
		Arbitrary<Scenario.Reload> reloads = Combinators
			.combine(mostly(Scenario.Reload.Kind.ADD_POLICY, 60, others(Scenario.Reload.Kind.values())),
					mostly(0, 50, Arbitraries.of(1, 2, 3)), uses(), Arbitraries.of(Server.class))
			.as(Scenario.Reload::new);
		Arbitrary<Scenario.Round> rounds = Combinators
			.combine(reloads.injectNull(0.5), mostly(false, 15, Arbitraries.just(true)),
					mostly(false, 35, Arbitraries.just(true)), list(calls(), 2, 5))
			.as(Scenario.Round::new);
		return Combinators.combine(trees(), Arbitraries.of(Answer.Sharing.class), list(rounds, 1, 4)).as(Scenario::new);
	}

	private Arbitrary<Tree> trees() {
		Arbitrary<Integer> withouts = mostly(0, 20, mostly(1, 60, Arbitraries.of(2, 3, 4, 5, 6, 7, Block.STRAY)));
		Arbitrary<Block> blocks = Combinators.combine(list(uses(), 0, 2), withouts, servers()).as(Block::new);
		List<Arbitrary<Use>> coreUses = this.core.stream()
			.map((samples) -> Combinators
				.combine(samples, priorities(),
						mostly(Use.Switch.ON, 15, Arbitraries.of(Use.Switch.WHEN, Use.Switch.SKIP)))
				.as((sample, priority, state) -> new Use(sample, null, priority, state)))
			.toList();
		return Combinators
			.combine(Arbitraries.of(1, 2), list(blocks.list().ofSize(2), 1, Tree.SCOPES.size()),
					Combinators.combine(coreUses).as(List::copyOf))
			.as((edition, levels, uses) -> {
				Tree tree = new Tree(edition, levels.stream().flatMap(List::stream).toList());
				for (Use use : uses) {
					tree = tree.edit(1, (scope) -> scope.with(use));
				}
				return tree;
			});
	}

	private Arbitrary<Use> uses() {
		return Combinators
			.combine(Arbitraries.oneOf(this.favoured), Arbitraries.of("one", "two", "three").injectNull(0.7),
					priorities(), mostly(Use.Switch.ON, 40, Arbitraries.of(Use.Switch.class)))
			.as(Use::new);
	}

	/** One for each gap between the phases that matter to each other. */
	private Arbitrary<Integer> priorities() {
		return Arbitraries.of(2, 12, 27, 35, 45, 65, 75, 91, 97, 1000).injectNull(1 - this.moves / 100.0);
	}

	private Arbitrary<Server> servers() {
		return mostly(Server.A, this.spread, Arbitraries.of(Server.B, Server.B, Server.C, Server.D));
	}

	private Arbitrary<Call> calls() {
		return Combinators
			.combine(
					mostly(Caller.ANN, 70,
							mostly(Caller.OTHER_ANN, 75, Arbitraries.of(Caller.BOB, Caller.EVE, Caller.ANONYMOUS))),
					mostly(0, this.spread, Arbitraries.of(1, 2)),
					mostly(Call.Spelling.PLAIN, this.spellings, others(Call.Spelling.values())),
					mostly(0, this.tricks,
							Arbitraries.integers().between(1, 60).withDistribution(RandomDistribution.uniform())),
					mostly(Call.Mode.ABSENT, 50, others(Call.Mode.values())),
					mostly("", this.tracks, Arbitraries.of("b", "c", "d")),
					mostly(Call.Upload.NONE, this.uploads, others(Call.Upload.values())),
					mostly(Call.Outage.NONE, this.outages, others(Call.Outage.values())))
			.as(Call::new);
	}

	private static <T> Arbitrary<T> mostly(T usual, int percent, Arbitrary<T> otherwise) {
		return Arbitraries.frequencyOf(Tuple.of(100 - percent, Arbitraries.just(usual)), Tuple.of(percent, otherwise));
	}

	private static <T> Arbitrary<T> others(T[] values) {
		return Arbitraries.of(Stream.of(values).skip(1).toList());
	}

	private static <T> Arbitrary<List<T>> list(Arbitrary<T> items, int min, int max) {
		return items.list().ofMinSize(min).ofMaxSize(max).withSizeDistribution(RandomDistribution.uniform());
	}

}
