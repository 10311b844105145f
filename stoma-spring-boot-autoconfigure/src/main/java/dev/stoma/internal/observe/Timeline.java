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
 * The times of one call's stages. A stage is charged while it is running and the next one
 * is not, which holds for retries and for work that overlaps.
 */
final class Timeline {

	private final List<PolicyInfo> policies;

	private final LongSupplier nanos;

	private final long start;

	/** One for each policy, and the last for the upstream. Null until entered. */
	private final @Nullable Tally[] tallies;

	private final List<Timings.Attempt> attempts = new ArrayList<>(1);

	Timeline(List<PolicyInfo> policies, LongSupplier nanos) {
		this.policies = policies;
		this.nanos = nanos;
		this.start = nanos.getAsLong();
		this.tallies = new Tally[policies.size() + 1];
	}

	synchronized StageEndListener enter(int index, boolean applies) {
		long entered = settleAround(index);
		Tally tally = Objects.requireNonNullElseGet(this.tallies[index], Tally::new);
		this.tallies[index] = tally;
		tally.since = entered;
		tally.running++;
		tally.ran |= applies;
		return (response) -> leave(index, tally, entered, response);
	}

	private synchronized void leave(int index, Tally tally, long entered, @Nullable GatewayResponse response) {
		long now = settleAround(index);
		tally.running--;
		tally.error = (response != null) ? response.error() : null;
		if (index == this.policies.size()) {
			this.attempts.add(new Call((response != null) ? response.status() : 499, Duration.ofNanos(now - entered)));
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
		Tally tally = at(index);
		if (tally != null) {
			Tally inner = at(index + 1);
			if (tally.running > 0 && (inner == null || inner.running == 0)) {
				tally.self += now - tally.since;
			}
			tally.since = now;
		}
	}

	private @Nullable Tally at(int index) {
		return (index >= 0 && index < this.tallies.length) ? this.tallies[index] : null;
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
			Tally tally = at(i);
			Tally inner = at(i + 1);
			if (tally != null) {
				// An error belongs to the stage that raised it, not to those it passed.
				GatewayException raised = (inner == null || inner.error != tally.error) ? tally.error : null;
				steps.add(new Step(this.policies.get(i), tally.self, inner != null, !tally.ran,
						(raised != null) ? raised.code() : null));
			}
		}
		return steps;
	}

	/** What one policy did with the call. */
	record Step(PolicyInfo policy, long nanos, boolean calledNext, boolean skipped, @Nullable String error) {
	}

	private record Call(int status, Duration duration) implements Timings.Attempt {
	}

	private static final class Tally {

		int running;

		long since;

		long self;

		boolean ran;

		@Nullable GatewayException error;

	}

}
