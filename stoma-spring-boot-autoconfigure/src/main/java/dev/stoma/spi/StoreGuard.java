package dev.stoma.spi;

import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

import dev.stoma.PolicyContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoOperator;
import reactor.core.scheduler.Schedulers;

import org.springframework.core.NestedExceptionUtils;

/**
 * Puts a deadline on calls to a store, and logs one warning for each outage. A call that
 * is guarded already, as those of the Redis stores are, is left as it is.
 */
public final class StoreGuard {

	private static final Duration DEADLINE = Duration.ofMillis(250);

	/** A store that fails some calls and answers others has one outage, not many. */
	private static final long SETTLING_NANOS = Duration.ofMillis(500).toNanos();

	private static final Logger logger = LoggerFactory.getLogger(StoreGuard.class);

	private final String store;

	private final Duration deadline;

	private final AtomicBoolean down = new AtomicBoolean();

	private volatile long lastFailure;

	private StoreGuard(String store, Duration deadline) {
		this.deadline = deadline;
		this.store = store;
	}

	/**
	 * A guard for the store that the log calls by this name, such as "The nonce store".
	 */
	public static StoreGuard of(String store) {
		return of(store, DEADLINE);
	}

	/**
	 * The same with a deadline other than 250 ms, such as
	 * {@link PolicyContext#storeTimeout()}.
	 */
	public static StoreGuard of(String store, Duration deadline) {
		return new StoreGuard(store, deadline);
	}

	/** Makes a call that fails if it throws, or has no result by the guard's deadline. */
	public <T> Mono<T> call(Supplier<Mono<T>> call) {
		return call(this.deadline, call);
	}

	/** Makes a call that fails if it throws, or has no result by this deadline. */
	public <T> Mono<T> call(Duration deadline, Supplier<Mono<T>> call) {
		Mono<T> result = start(call);
		if (result instanceof Guarded) {
			return result;
		}
		// A Callable answers on the subscriber's thread, where no timer could stop it.
		Mono<T> bounded = (result instanceof Callable) ? result : result.timeout(deadline);
		return new Guarded<>(bounded.doOnSuccess((value) -> succeeded()).doOnError(this::failed));
	}

	private static <T> Mono<T> start(Supplier<Mono<T>> call) {
		try {
			return Objects.requireNonNull(call.get(), "The store returned null in place of a Mono");
		}
		catch (RuntimeException ex) {
			return Mono.error(ex);
		}
	}

	private void succeeded() {
		if (this.down.get() && now() - this.lastFailure > SETTLING_NANOS && this.down.compareAndSet(true, false)) {
			logger.info("{} is available again", this.store);
		}
	}

	private void failed(Throwable error) {
		this.lastFailure = now();
		if (this.down.compareAndSet(false, true)) {
			Throwable cause = NestedExceptionUtils.getMostSpecificCause(error);
			logger.warn("{} is unavailable: {}", this.store,
					(cause instanceof TimeoutException) ? "it did not answer in time" : cause.toString());
		}
	}

	// The scheduler's clock, which the deadlines use too.
	private static long now() {
		return Schedulers.parallel().now(TimeUnit.NANOSECONDS);
	}

	private static final class Guarded<T> extends MonoOperator<T, T> {

		Guarded(Mono<T> source) {
			super(source);
		}

		@Override
		public void subscribe(CoreSubscriber<? super T> actual) {
			this.source.subscribe(actual);
		}

	}

}
