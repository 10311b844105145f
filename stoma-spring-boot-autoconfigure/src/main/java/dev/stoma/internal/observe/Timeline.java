package dev.stoma.internal.observe;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongSupplier;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyInfo;
import dev.stoma.Timings;
import org.jspecify.annotations.Nullable;

/**
 * The times of one request's stages. A stage is charged while it is running and the next
 * one is not, which holds for retries and for work that overlaps.
 */
final class Timeline {

	private final List<PolicyInfo> policies;

	private final LongSupplier nanos;

	private final long start;

	/** One for each policy, and the last for the upstream. Null until entered. */
	private final @Nullable StageTimer[] timers;

	private final List<Timings.Attempt> attempts = new ArrayList<>(1);

	Timeline(List<PolicyInfo> policies, LongSupplier nanos) {
		this.policies = policies;
		this.nanos = nanos;
		this.start = nanos.getAsLong();
		this.timers = new StageTimer[policies.size() + 1];
	}

	synchronized StageEndListener enter(int index, boolean applies) {
		long entered = settleAround(index);
		StageTimer timer = Objects.requireNonNullElseGet(this.timers[index], StageTimer::new);
		this.timers[index] = timer;
		timer.since = entered;
		timer.running++;
		timer.ran |= applies;
		return (response) -> leave(index, timer, entered, response);
	}

	private synchronized void leave(int index, StageTimer timer, long entered, @Nullable GatewayResponse response) {
		long now = settleAround(index);
		timer.running--;
		timer.error = (response != null) ? response.error() : null;
		if (index == this.policies.size()) {
			this.attempts.add(
					new UpstreamAttempt((response != null) ? response.status() : 499, Duration.ofNanos(now - entered)));
		}
	}

	/** Brings up to date the two stages that a change at this one bears on. */
	private long settleAround(int index) {
		long now = this.nanos.getAsLong();
		settle(index - 1, now);
		settle(index, now);
		return now;
	}

	private void settle(int index, long now) {
		StageTimer timer = at(index);
		if (timer != null) {
			StageTimer inner = at(index + 1);
			if (timer.running > 0 && (inner == null || inner.running == 0)) {
				timer.self += now - timer.since;
			}
			timer.since = now;
		}
	}

	private @Nullable StageTimer at(int index) {
		return (index >= 0 && index < this.timers.length) ? this.timers[index] : null;
	}

	long elapsed() {
		return this.nanos.getAsLong() - this.start;
	}

	synchronized List<Timings.Attempt> attempts() {
		return List.copyOf(this.attempts);
	}

	Map<String, Duration> selfTimes() {
		Map<String, Duration> times = new LinkedHashMap<>();
		for (Step step : steps()) {
			if (!step.skipped()) {
				// Stacked guards share a name.
				times.merge(step.policy().name(), Duration.ofNanos(step.nanos()), Duration::plus);
			}
		}
		return times;
	}

	/** The policies that were reached, outermost first. */
	synchronized List<Step> steps() {
		long now = this.nanos.getAsLong();
		List<Step> steps = new ArrayList<>(this.policies.size());
		for (int i = 0; i < this.policies.size(); i++) {
			settle(i, now);
			StageTimer timer = at(i);
			StageTimer inner = at(i + 1);
			if (timer != null) {
				// An error belongs to the stage that raised it, not to those it passed.
				GatewayException raised = (inner == null || inner.error != timer.error) ? timer.error : null;
				steps.add(new Step(this.policies.get(i), timer.self, inner != null, !timer.ran,
						(raised != null) ? raised.code() : null));
			}
		}
		return steps;
	}

	/** What one policy did with the request. */
	record Step(PolicyInfo policy, long nanos, boolean calledNext, boolean skipped, @Nullable String error) {
	}

	private record UpstreamAttempt(int status, Duration duration) implements Timings.Attempt {
	}

	private static final class StageTimer {

		int running;

		long since;

		long self;

		boolean ran;

		@Nullable GatewayException error;

	}

}
