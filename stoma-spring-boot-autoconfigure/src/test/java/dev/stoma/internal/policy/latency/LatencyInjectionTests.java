package dev.stoma.internal.policy.latency;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;

import dev.stoma.internal.policy.resilience.ResilienceSupport;
import dev.stoma.policy.resilience.LatencyInjection;
import dev.stoma.policy.resilience.TimeoutPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static org.assertj.core.api.Assertions.assertThat;

class LatencyInjectionTests extends ResilienceSupport {

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void delaysAShareOfRequestsAndWarns(CapturedOutput output) {
		start(LatencyInjection.of(millis(2)).jitter(0.5).probability(0.5));
		assertThat(output.getAll()).containsPattern("test.*delayed on purpose");
		assertThat(statuses(60, "/x")).containsOnly(200);
		List<Duration> pauses = this.upstream.requests()
			.stream()
			.map((request) -> (Duration) request.exchange().attribute("latency.injected"))
			.filter(Objects::nonNull)
			.toList();
		assertThat(Set.copyOf(pauses)).hasSizeBetween(2, 59)
			.allSatisfy((pause) -> assertThat(pause).isBetween(millis(1), millis(3)));
	}

	@Test
	void insideATimeoutItImitatesASlowUpstream() {
		start(TimeoutPolicy.of(millis(20)), LatencyInjection.of(Duration.ofHours(1)).priority(94));
		assertThat(this.gateway.get("/x").status()).isEqualTo(504);
		assertThat(this.upstream.requests()).isEmpty();
	}

}
