package dev.stoma.internal.policy.circuitbreaker;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

import dev.stoma.internal.policy.resilience.UpstreamFailure;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

/**
 * A Resilience4j breaker, with what it does not keep itself: until when it is open, which
 * calls are probes, and what other gateways have been told.
 */
final class Circuit {

	private static final Logger logger = LoggerFactory.getLogger("dev.stoma.policy.resilience.CircuitBreakerPolicy");

	private final CircuitBreaker breaker;

	private final @Nullable String key;

	private final boolean inline;

	private final CircuitGroup group;

	private final Clock clock;

	private final StoredCircuitState record = new StoredCircuitState();

	private final SerialTasks notifications = new SerialTasks();

	/** Counts changes of state, so that a late result is not taken for a probe's. */
	private final AtomicInteger generation = new AtomicInteger();

	private final AtomicInteger consecutiveFailures = new AtomicInteger();

	/** Openings since it was last closed, on which an instance's wait may depend. */
	private final AtomicInteger openings = new AtomicInteger();

	/** The unanswered probes, oldest first. */
	private final Map<Permit, Instant> probes = new LinkedHashMap<>();

	private volatile @Nullable Instant openUntil;

	/** Set while this class opens the circuit for other than the usual time. */
	private volatile @Nullable Opening opening;

	private volatile boolean retired;

	private volatile @Nullable String revision;

	Circuit(CircuitBreaker breaker, @Nullable String key, boolean inline, CircuitGroup group) {
		this.breaker = breaker;
		this.key = key;
		this.inline = inline;
		this.group = group;
		this.clock = BreakerClocks.of(breaker.getCircuitBreakerConfig());
		breaker.getEventPublisher()
			.onStateTransition((event) -> changed(event.getStateTransition()))
			.onReset((event) -> cleared());
	}

	String name() {
		return this.breaker.getName();
	}

	@Nullable String key() {
		return this.key;
	}

	CircuitPhase state() {
		return stateOf(this.breaker.getState());
	}

	private static CircuitPhase stateOf(CircuitBreaker.State state) {
		return switch (state) {
			case OPEN, FORCED_OPEN -> CircuitPhase.OPEN;
			case HALF_OPEN -> CircuitPhase.HALF_OPEN;
			case CLOSED, DISABLED, METRICS_ONLY -> CircuitPhase.CLOSED;
		};
	}

	int failures() {
		return this.inline ? this.consecutiveFailures.get() : this.breaker.getMetrics().getNumberOfFailedCalls();
	}

	@Nullable Instant openUntil() {
		return this.openUntil;
	}

	boolean isRefusing() {
		return state() == CircuitPhase.OPEN && !isDue();
	}

	private boolean isDue() {
		Instant until = this.openUntil;
		return until != null && !this.clock.instant().isBefore(until);
	}

	long secondsUntilProbe() {
		Instant until = this.openUntil;
		return (until != null)
				? Math.max(1, Duration.between(this.clock.instant(), until).plusNanos(999_999_999).toSeconds()) : 1;
	}

	/** A permit to call the upstream, or null if the circuit refuses the request. */
	@Nullable Permit acquire() {
		int before = this.generation.get();
		// A closed circuit needs no lock, and no Resilience4j permission.
		if (this.breaker.getState() == CircuitBreaker.State.CLOSED) {
			return new Permit(before, false);
		}
		synchronized (this) {
			expireProbes();
			if (this.inline && isDue()) {
				transitionIfIn(CircuitBreaker.State.OPEN, this.breaker::transitionToHalfOpenState);
			}
			if (!this.breaker.tryAcquirePermission()) {
				return null;
			}
			Permit permit = new Permit(this.generation.get(),
					this.breaker.getState() == CircuitBreaker.State.HALF_OPEN);
			if (permit.probe && this.inline) {
				this.probes.put(permit, this.clock.instant());
			}
			return permit;
		}
	}

	/**
	 * Fails a probe that has hung for the reset timeout. It needs no timer, since the
	 * circuit is opened as of the moment that the probe's time ran out.
	 */
	synchronized void expireProbes() {
		this.probes.keySet().removeIf((probe) -> probe.generation != this.generation.get());
		if (this.probes.isEmpty()) {
			return;
		}
		Map.Entry<Permit, Instant> oldest = this.probes.entrySet().iterator().next();
		Instant expiry = oldest.getValue().plusMillis(waitMillis(1));
		if (!this.clock.instant().isBefore(expiry)) {
			opening(new Opening(expiry.plusMillis(waitMillis(1)), false),
					() -> oldest.getKey().settleProbe(new UpstreamFailure("The probe got no answer")));
		}
	}

	/**
	 * Applies what a poll of the shared store found.
	 * @param until what the store holds for this circuit
	 * @param readAt the {@link System#nanoTime()} just before the store was asked
	 */
	synchronized void syncWithStore(@Nullable Instant until, long readAt) {
		CircuitBreaker.State state = this.breaker.getState();
		if (until == null) {
			if (this.record.wasDeleted(readAt)) {
				transitionIfIn(CircuitBreaker.State.OPEN, this.breaker::transitionToHalfOpenState);
			}
			return;
		}
		if (!this.record.isNewRemoteRecord(until, readAt) || !until.isAfter(this.clock.instant())) {
			return;
		}
		boolean extended = state == CircuitBreaker.State.OPEN && (this.record.isAdopted() || isDue());
		if (state == CircuitBreaker.State.CLOSED || state == CircuitBreaker.State.HALF_OPEN || extended) {
			opening(new Opening(until, true), () -> this.breaker.transitionToOpenStateUntil(until));
			this.openUntil = until;
			this.record.adopted();
		}
	}

	/** Starts afresh if a reload has put another upstream behind the circuit. */
	void resetIfUpstreamChanged(String revision) {
		String before = this.revision;
		if (!revision.equals(before)) {
			this.revision = revision;
			if (before != null) {
				reset();
			}
		}
	}

	Mono<Void> reset() {
		synchronized (this) {
			this.breaker.reset();
		}
		return this.record.written();
	}

	/** Stops acting on the breaker's events, since it has no way to unsubscribe. */
	void retire() {
		this.retired = true;
	}

	private void transitionIfIn(CircuitBreaker.State from, Runnable transition) {
		if (this.breaker.getState() == from) {
			transition.run();
		}
	}

	private void opening(Opening how, Runnable action) {
		this.opening = how;
		try {
			action.run();
		}
		finally {
			this.opening = null;
		}
	}

	private long waitMillis(int attempt) {
		return this.breaker.getCircuitBreakerConfig().getWaitIntervalFunctionInOpenState().apply(attempt);
	}

	/** Takes no lock, because Resilience4j may call it with its own held. */
	private void changed(CircuitBreaker.StateTransition transition) {
		if (this.retired) {
			return;
		}
		this.generation.incrementAndGet();
		this.openUntil = null;
		this.record.stateChanged();
		if (transition.getToState() == CircuitBreaker.State.OPEN) {
			opened();
		}
		else if (transition.getToState() == CircuitBreaker.State.CLOSED) {
			cleared();
		}
		CircuitTransition event = new CircuitTransition(name(), this.key, stateOf(transition.getFromState()),
				stateOf(transition.getToState()));
		if (event.from() == event.to()) {
			return;
		}
		if (event.to() == CircuitPhase.OPEN) {
			logger.warn("{}", event);
		}
		else {
			logger.info("{}", event);
		}
		this.notifications.add(Mono.fromRunnable(() -> this.group.publish(event)));
	}

	private void opened() {
		Opening how = this.opening;
		Instant until = (how != null) ? how.until()
				: this.clock.instant().plusMillis(waitMillis(this.openings.incrementAndGet()));
		this.openUntil = until;
		CircuitSharing sharing = this.group.sharing();
		if (sharing != null && (how == null || !how.adopted()) && !isDue()) {
			this.record.store(sharing, name(), until);
		}
	}

	private void cleared() {
		this.consecutiveFailures.set(0);
		this.openings.set(0);
		CircuitSharing sharing = this.group.sharing();
		if (sharing != null && !this.retired) {
			this.record.delete(sharing, name());
		}
	}

	private record Opening(Instant until, boolean adopted) {
	}

	/** A permit for one call. Only the first report of how it went counts. */
	final class Permit {

		private final int generation;

		private final boolean probe;

		private final long started = System.nanoTime();

		private final AtomicBoolean settled = new AtomicBoolean();

		private Permit(int generation, boolean probe) {
			this.generation = generation;
			this.probe = probe;
		}

		/** Records a failure or, given null, a success. */
		void record(@Nullable UpstreamFailure failure) {
			if (this.probe) {
				synchronized (Circuit.this) {
					expireProbes();
					settleProbe(failure);
				}
			}
			else if (this.settled.compareAndSet(false, true) && this.generation == Circuit.this.generation.get()) {
				report(failure);
			}
		}

		/** Returns the permit without recording a success or a failure. */
		void release() {
			if (!this.probe) {
				this.settled.set(true);
				return;
			}
			synchronized (Circuit.this) {
				expireProbes();
				if (endProbe()) {
					Circuit.this.breaker.releasePermission();
				}
			}
		}

		private void settleProbe(@Nullable UpstreamFailure failure) {
			if (!endProbe()) {
				return;
			}
			// With a 100% threshold, Resilience4j reopens only if all probes fail.
			if (failure != null && Circuit.this.inline) {
				transitionIfIn(CircuitBreaker.State.HALF_OPEN, Circuit.this.breaker::transitionToOpenState);
			}
			report(failure);
		}

		private boolean endProbe() {
			Circuit.this.probes.remove(this);
			return this.settled.compareAndSet(false, true) && this.generation == Circuit.this.generation.get();
		}

		private void report(@Nullable UpstreamFailure failure) {
			long nanos = System.nanoTime() - this.started;
			AtomicInteger consecutive = Circuit.this.consecutiveFailures;
			if (failure != null) {
				consecutive.incrementAndGet();
				Circuit.this.breaker.onError(nanos, TimeUnit.NANOSECONDS, failure);
				return;
			}
			if (consecutive.get() != 0) {
				consecutive.set(0);
			}
			Circuit.this.breaker.onSuccess(nanos, TimeUnit.NANOSECONDS);
		}

	}

}
