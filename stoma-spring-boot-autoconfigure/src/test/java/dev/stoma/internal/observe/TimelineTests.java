package dev.stoma.internal.observe;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyInfo;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class TimelineTests {

	private final AtomicLong now = new AtomicLong();

	private final Timeline timeline = new Timeline(policies(), this.now::get);

	private static List<PolicyInfo> policies() {
		Policy pass = (exchange, chain) -> chain.next(exchange);
		try (TestGateway gateway = TestGateway.of(pass.name("outer"), pass.name("inner"))) {
			return gateway.gateway().routes().get(0).policies();
		}
	}

	private StageEndListener enterAt(long time, int stage) {
		this.now.set(time);
		return this.timeline.enter(stage, true);
	}

	private void leaveAt(long time, StageEndListener run) {
		this.now.set(time);
		run.ended(GatewayResponse.of(200));
	}

	@Test
	void selfTimeLeavesOutInnerWorkAndAddsUpOverRetries() {
		StageEndListener outer = enterAt(0, 0);
		for (long start : List.of(10L, 200L)) {
			StageEndListener inner = enterAt(start, 1);
			leaveAt(start + 103, enterAt(start + 3, 2));
			leaveAt(start + 105, inner);
		}
		leaveAt(306, outer);
		this.now.set(1000);
		assertThat(this.timeline.selfTimes()).containsExactly(Map.entry("outer", Duration.ofNanos(10 + 85 + 1)),
				Map.entry("inner", Duration.ofNanos(10)));
		assertThat(this.timeline.attempts()).map(attempt -> attempt.duration().toNanos()).containsExactly(100L, 100L);
	}

	@Test
	void workThatOverlapsOrOutlivesAPolicyIsNotChargedToIt() {
		StageEndListener outer = enterAt(0, 0);
		StageEndListener first = enterAt(5, 1);
		StageEndListener second = enterAt(10, 1);
		leaveAt(20, first);
		leaveAt(30, outer);
		leaveAt(50, second);
		assertThat(this.timeline.selfTimes()).containsExactly(Map.entry("outer", Duration.ofNanos(5)),
				Map.entry("inner", Duration.ofNanos(45)));
	}

}
