package dev.stoma.internal.upstream;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

import dev.stoma.GatewayException;
import dev.stoma.internal.proxy.ProxyFailure;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;

/**
 * Applies {@code response-timeout} to the waits that the gateway's connector does not
 * time: a filter's own, such as for a token, and those of the application's client. The
 * time starts again whenever more of the request goes out.
 */
final class FilterDeadline {

	private final Duration timeout;

	private final AtomicInteger suspended = new AtomicInteger();

	/** The chunks of the request's body that have been asked for and have not come. */
	private final AtomicLong awaited = new AtomicLong();

	private volatile boolean uploading;

	private volatile long lastProgress = System.nanoTime();

	FilterDeadline(Duration timeout) {
		this.timeout = timeout;
	}

	/** Counts each chunk of an upload as progress. */
	<T> Flux<T> watch(Flux<T> upload) {
		return upload.doOnRequest((count) -> this.awaited.accumulateAndGet(count, Operators::addCap))
			.doOnNext((chunk) -> {
				this.awaited.decrementAndGet();
				this.lastProgress = System.nanoTime();
			})
			.doOnSubscribe((subscription) -> this.uploading = true)
			.doFinally((signal) -> this.uploading = false);
	}

	/** Stops the clock for a call that has a time limit of its own. */
	<T> Mono<T> suspendedFor(Mono<T> call) {
		return Mono.using(this.suspended::incrementAndGet, (count) -> call, (count) -> {
			this.lastProgress = System.nanoTime();
			this.suspended.decrementAndGet();
		});
	}

	<T> Mono<T> limit(Mono<T> work) {
		// The error is made first, because cancelling the work also ends the upload.
		return work.timeout(expiry().then(Mono.error(this::expired)));
	}

	private Mono<Long> expiry() {
		return Mono.defer(() -> Mono.delay(Duration.ofNanos(Math.max(0, nanosLeft()))))
			.repeat()
			.filter((tick) -> nanosLeft() <= 0)
			.next();
	}

	private long nanosLeft() {
		return this.timeout.toNanos() - ((this.suspended.get() > 0) ? 0 : System.nanoTime() - this.lastProgress);
	}

	private Throwable expired() {
		return (this.uploading && this.awaited.get() > 0)
				? new GatewayException(408, "request_timeout", "The request's body stopped arriving")
				: new ProxyFailure(ProxyFailure.Kind.TIMED_OUT,
						"No response from the filters or the web-client within " + this.timeout.toMillis() + " ms");
	}

}
