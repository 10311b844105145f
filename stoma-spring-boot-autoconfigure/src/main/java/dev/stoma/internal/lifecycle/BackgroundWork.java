package dev.stoma.internal.lifecycle;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Work that no client waits for, counted so that it is bounded and shutdown can wait.
 */
public final class BackgroundWork {

	private static final int LIMIT = 10_000;

	private static final Logger logger = LoggerFactory.getLogger(BackgroundWork.class);

	private final AtomicInteger running = new AtomicInteger();

	private final AtomicBoolean overflowing = new AtomicBoolean();

	/** Reserves a slot for one task, which {@link #run} must follow. */
	public boolean reserve() {
		if (this.running.incrementAndGet() <= LIMIT) {
			return true;
		}
		this.running.decrementAndGet();
		if (this.overflowing.compareAndSet(false, true)) {
			logger.warn("{} background tasks are running; more are dropped until some end", LIMIT);
		}
		return false;
	}

	public void run(Mono<?> work, Runnable afterwards) {
		work.doFinally((signal) -> {
			try {
				afterwards.run();
			}
			finally {
				if (this.running.decrementAndGet() == 0) {
					this.overflowing.set(false);
				}
			}
		}).subscribe(null, (error) -> logger.error("Background work failed", error));
	}

	/** Completes when nothing is running. */
	public Mono<Void> idle() {
		return Flux.interval(Duration.ZERO, Duration.ofMillis(5))
			.onBackpressureDrop()
			.takeUntil((tick) -> this.running.get() == 0)
			.then();
	}

}
