package dev.stoma.rules;

import java.time.Duration;
import java.util.Objects;
import java.util.function.ObjIntConsumer;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;

/**
 * When and how often a {@link Rule#retried(Retries) retried} rule is evaluated again.
 * Immutable.
 */
public final class Retries {

	final int count;

	final Duration backoff;

	final @Nullable Duration maxDelay;

	final Predicate<? super Throwable> condition;

	final ObjIntConsumer<? super Throwable> listener;

	private Retries(int count, Duration backoff, @Nullable Duration maxDelay, Predicate<? super Throwable> condition,
			ObjIntConsumer<? super Throwable> listener) {
		this.count = count;
		this.backoff = Objects.requireNonNull(backoff, "backoff");
		this.maxDelay = maxDelay;
		this.condition = Objects.requireNonNull(condition, "condition");
		this.listener = Objects.requireNonNull(listener, "listener");
	}

	/**
	 * Retries after any error.
	 * @param retries how many further attempts to make
	 * @param backoff the wait before the first retry; it doubles each time
	 */
	public static Retries of(int retries, Duration backoff) {
		return new Retries(retries, backoff, null, (error) -> true, (error, retry) -> {
		});
	}

	/** A copy that never waits longer than this. */
	public Retries maxDelay(Duration maxDelay) {
		if (maxDelay.isNegative()) {
			throw new IllegalArgumentException("The longest delay must not be negative, but is " + maxDelay);
		}
		return new Retries(this.count, this.backoff, maxDelay, this.condition, this.listener);
	}

	/**
	 * A copy that retries only if one of the decision's {@link Decision#errors() errors}
	 * meets the condition.
	 */
	public Retries when(Predicate<? super Throwable> condition) {
		return new Retries(this.count, this.backoff, this.maxDelay, condition, this.listener);
	}

	/**
	 * A copy that tells the listener of the error and the retry's number, from 1, before
	 * each wait. If the listener throws, that is logged.
	 */
	public Retries onRetry(ObjIntConsumer<? super Throwable> listener) {
		return new Retries(this.count, this.backoff, this.maxDelay, this.condition, listener);
	}

}
