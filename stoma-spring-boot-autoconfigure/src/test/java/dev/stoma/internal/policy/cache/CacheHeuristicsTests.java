package dev.stoma.internal.policy.cache;

import java.time.Duration;
import java.util.List;

import dev.stoma.policy.cache.CachePolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

/** Responses that state no lifetime, and those that the cache must understand. */
class CacheHeuristicsTests extends CacheFixture {

	@ParameterizedTest
	@CsvSource({ "true, 200, no-transform, 1000, 100", "true, 200, no-transform, 100000000, 86400",
			"true, 302, public, 1000, 100", "false, 200, no-transform, 1000, 300" })
	void theLifetimeIsATenthOfTheAgeUpToADay(boolean heuristic, int status, String directive, long age, long lifetime) {
		start(CachePolicy.create().heuristic(heuristic));
		answer(status, "Cache-Control: " + directive, modified(age));
		assertThat(outcome("/a")).isEqualTo("MISS");
		advance(lifetime - 1);
		assertThat(outcome("/a")).isEqualTo("HIT");
		advance(1);
		assertThat(outcome("/a")).isEqualTo("MISS");
	}

	@Test
	void aStatedLifetimeWinsAndTtlCoversTheRest() {
		start(CachePolicy.create().heuristic(true).ttl(Duration.ofSeconds(20)));
		answer(200, "Cache-Control: max-age=5", modified(100_000));
		get("/stated");
		answer(200, "Last-Modified: yesterday");
		get("/undated");
		advance(10);
		assertThat(List.of(outcome("/stated"), outcome("/undated"))).containsExactly("MISS", "HIT");
	}

	@Test
	void aGuessIsNotSharedAmongCallersNorMadeForOtherStatuses() {
		start(CachePolicy.create().heuristic(true));
		answer(200, modified(1000));
		assertThat(outcome("/a", "Cookie: s=1")).isEqualTo("BYPASS");
		assertThat(outcome("/a", "Authorization: Basic YTpi")).isEqualTo("BYPASS");
		answer(302, modified(1000));
		assertThat(outcome("/a")).isEqualTo("SKIP");
	}

	@ParameterizedTest
	@CsvSource({ "200, no-store, HIT", "599, no-store, SKIP", "200, private, BYPASS" })
	void mustUnderstandLiftsNoStoreForAKnownStatus(int status, String directive, String second) {
		start(CachePolicy.create());
		answer(status, "Cache-Control: must-understand, max-age=60, " + directive);
		get("/a");
		assertThat(outcome("/a")).isEqualTo(second);
	}

	private String modified(long secondsAgo) {
		return "Last-Modified: " + HttpDates.format(this.gateway.kit().clock().millis() - secondsAgo * 1000);
	}

}
