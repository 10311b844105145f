package dev.stoma.internal.support;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs the failures of something that runs for every request, at most once a minute.
 */
public final class FailureLog {

	private static final Logger logger = LoggerFactory.getLogger("dev.stoma.Gateway");

	private final String owner;

	private final AtomicLong quietUntil = new AtomicLong(System.nanoTime());

	public FailureLog(String owner) {
		this.owner = owner;
	}

	public void failed(String what, Throwable error) {
		if (isDue()) {
			logger.warn("{}: {} failed. Repeats are not logged for a minute", this.owner, what, error);
		}
	}

	/** Logs only the type, as the message of a failed expression can quote the client. */
	public void expressionFailed(String what, Throwable error) {
		if (isDue()) {
			logger.warn("{}: {} failed with {}. Repeats are not logged for a minute", this.owner, what,
					error.getClass().getName());
		}
	}

	private boolean isDue() {
		long now = System.nanoTime();
		long until = this.quietUntil.get();
		return now - until >= 0 && this.quietUntil.compareAndSet(until, now + TimeUnit.MINUTES.toNanos(1));
	}

}
