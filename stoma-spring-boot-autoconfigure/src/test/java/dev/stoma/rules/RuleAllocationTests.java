package dev.stoma.rules;

import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Set;

import com.sun.management.ThreadMXBean;
import org.junit.jupiter.api.Test;

import static dev.stoma.rules.Rules.not;
import static org.assertj.core.api.Assertions.assertThat;

class RuleAllocationTests {

	@Test
	void testAllocatesNothingOnPlainRules() {
		Rule<String> empty = Rule.of("Empty", String::isEmpty);
		Rule<String> word = Rules.when(empty)
			.then(Rules.<String>never())
			.otherwise(
					Rules.between("length", String::length, 1, 9).or(Rules.in("text", String::toString, Set.of("x"))));
		Rule<Line> rule = Rules
			.allOf(Rules.each("words", Line::words, word.code("word")),
					Rules.at("title", Line::title, not(empty).and(empty.severity(Severity.WARNING))))
			.strategy(Strategy.EXHAUSTIVE);
		Rule<Line> registered = RuleRegistry.of(List.of(RuleEntry.of("line", Line.class, rule)))
			.rule("line", Line.class);
		Line good = new Line("title", List.of("one", "two"));
		Line bad = new Line("", List.of("one"));
		ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();

		// Rounds too short for the JIT's escape analysis to hide an allocation; the first
		// one loads classes
		long least = Long.MAX_VALUE;
		int allowed = 0;
		for (int round = 0; round < 4; round++) {
			long before = threads.getCurrentThreadAllocatedBytes();
			for (int i = 0; i < 50; i++) {
				allowed += registered.test((i % 2 == 0) ? good : bad) ? 1 : 0;
			}
			least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
		}
		assertThat(allowed).isEqualTo(100);
		assertThat(least).isZero();
	}

	record Line(String title, List<String> words) {
	}

}
