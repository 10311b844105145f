package dev.stoma.guards;

import java.time.Duration;

import dev.stoma.store.Allowance;
import dev.stoma.store.RateLimitStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;

/** What {@code rate-limit} does while its store fails. */
class StoreOutageTests extends GuardsFixture {

	private volatile Mono<Allowance> answer = Mono.error(new IllegalStateException("The store is down"));

	private void start(int edition, String options) {
		RateLimitStore store = (quota, key) -> this.answer;
		start(configured("edition: " + edition + "\n"
				+ route("{type: rate-limit, window: 60s, key: \"#{query('k')}\", " + options + "}"))
			.bean("store", store));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			1 | max: 1 | 200 | 200
			2 | max: 1 | 200 | 429
			1 | max: 1, on-store-error: local | 200 | 429
			2 | max: 1, on-store-error: allow | 200 | 200
			2 | max: 1, on-store-error: deny | 503 | 503
			""")
	void theEditionGivesTheDefault(int edition, String options, int first, int second) {
		start(edition, options);
		assertThat(statuses("/?k=a", "/?k=a", "/?k=b")).containsExactly(first, second, first);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			fixed-window | 30
			token-bucket | 54
			""")
	void countingGoesOnFromTheLastRemainderHeard(String algorithm, int secondsUntilFull) {
		Mono<Allowance> down = this.answer;
		start(2, "max: 10, algorithm: " + algorithm);
		this.answer = Mono.just(Allowance.granted(1, Duration.ofSeconds(secondsUntilFull)));
		assertOutcome("/", 200);
		this.answer = down;
		assertThat(send("/").header("x-ratelimit-remaining")).isEqualTo("0");
		assertThat(send("/").header("retry-after")).isEqualTo(algorithm.equals("fixed-window") ? "30" : "6");
		this.gateway.kit().clock().advance(Duration.ofSeconds(30));
		assertOutcome("/", 200);
	}

	@Test
	void aCallerWhomTheStoreRefusedStaysRefusedUntilItAnswersAgain() {
		start(2, "max: 10");
		this.answer = Mono.just(Allowance.refused(Duration.ofSeconds(30), Duration.ofSeconds(30)));
		assertOutcome("/", 429);
		this.answer = Mono.never();
		assertOutcome("/", 429);
		this.answer = Mono.just(Allowance.granted(9, Duration.ofSeconds(60)));
		assertOutcome("/", 200);
	}

}
