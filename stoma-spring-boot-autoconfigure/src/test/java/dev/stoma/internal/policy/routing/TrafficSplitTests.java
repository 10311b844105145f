package dev.stoma.internal.policy.routing;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class TrafficSplitTests extends TrafficFixture {

	private static String split(int stable, int canary) {
		return "{type: traffic-split, key: \"#{header('x-user')}\", targets: {stable: {weight: " + stable
				+ "}, canary: {weight: " + canary + ", upstream: {url: 'OTHER', path: /next}}}}";
	}

	private Set<Integer> onCanary() {
		return IntStream.range(0, 100).filter((user) -> {
			int before = this.other.seen().size();
			passed(get("/a", "x-user: u" + user));
			return this.other.seen().size() > before;
		}).boxed().collect(Collectors.toSet());
	}

	@Test
	void aKeyStaysAndMovesOnlyTowardsTheTargetThatGains() {
		start(yaml(split(80, 20)));
		Set<Integer> first = onCanary();
		assertThat(first).hasSizeBetween(10, 30);
		assertThat(this.other.last().target()).isEqualTo("/next");
		this.gateway.close();
		start(yaml(split(50, 50)));
		assertThat(onCanary()).containsAll(first).hasSizeBetween(38, 62);
	}

	@Test
	void eachTargetHasItsOwnCacheEntries() {
		start(yaml(split(1, 1), "cache"));
		IntStream.range(0, 60).forEach((i) -> passed(get("/a")));
		assertThat(this.upstream.seen()).hasSize(1);
		assertThat(this.other.seen()).hasSize(1);
	}

	@Test
	void aFailingCanaryOpensOnlyItsOwnCircuit() {
		this.other.close();
		start(yaml(split(1, 1), "{type: circuit-breaker, failure-threshold: 1}"));
		List<Integer> statuses = IntStream.range(0, 40)
			.mapToObj((user) -> get("/a", "x-user: u" + user).status())
			.toList();
		assertThat(statuses).containsOnlyOnce(502);
		assertThat(statuses.subList(statuses.indexOf(502), 40)).contains(200, 503);
	}

	@Test
	void aRuleFurtherOutWins() {
		start(yaml("{type: dynamic-routing, rules: [{condition: 'true', target: 'OTHER/rule'}]}", split(0, 1)));
		passed(get("/a"));
		assertThat(this.other.last().target()).isEqualTo("/rule/a");
	}

	@Test
	void mistakesAreReported() {
		faults(split(0, 0), "At least one weight");
		faults("{type: traffic-split, targets: {a: {upstream: 'OTHER'}}}", "at least two targets", "targets.a.weight");
		faults(split(-1, 1), "0 or more");
	}

}
