package dev.stoma.internal.server;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

import dev.stoma.GatewayException;
import io.netty.buffer.ByteBuf;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;
import reactor.core.publisher.Sinks;

/**
 * Fails a request's body that arrives too slowly. The upload has a credit of time, which
 * waiting for it uses up and each byte tops up. Time in which the gateway asks for
 * nothing, because the upstream is slow, is not held against the client.
 */
public final class UploadRate {

	private final EventLoop loop;

	private final long bytesPerSecond;

	private final long graceNanos;

	private final Sinks.Empty<Void> tooSlow = Sinks.empty();

	private long creditNanos;

	private long countedUntil;

	private long demand;

	private boolean stopped;

	private @Nullable Future<?> timer;

	UploadRate(EventLoop loop, long bytesPerSecond, Duration grace) {
		this.loop = loop;
		this.bytesPerSecond = bytesPerSecond;
		this.graceNanos = grace.toNanos();
		this.creditNanos = this.graceNanos;
	}

	public Flux<ByteBuf> enforce(Flux<ByteBuf> body) {
		return body.doOnRequest(this::requested)
			.doOnNext((chunk) -> received(chunk.readableBytes()))
			.doFinally((signal) -> stop())
			.takeUntilOther(this.tooSlow.asMono());
	}

	/** Lets the upload take as long as it likes. */
	public synchronized void stop() {
		this.stopped = true;
		if (this.timer != null) {
			this.timer.cancel(false);
		}
	}

	private synchronized void requested(long count) {
		countTime();
		this.demand = Operators.addCap(this.demand, count);
		if (this.timer == null && !this.stopped) {
			this.timer = this.loop.schedule(this::check, this.creditNanos, TimeUnit.NANOSECONDS);
		}
	}

	private synchronized void received(int bytes) {
		countTime();
		this.demand--;
		this.creditNanos = Math.min(this.graceNanos,
				this.creditNanos + TimeUnit.SECONDS.toNanos(bytes) / this.bytesPerSecond);
	}

	private void countTime() {
		long now = System.nanoTime();
		if (this.demand > 0) {
			this.creditNanos -= now - this.countedUntil;
		}
		this.countedUntil = now;
	}

	private void check() {
		synchronized (this) {
			countTime();
			this.timer = null;
			if (this.stopped || this.demand <= 0) {
				return;
			}
			if (this.creditNanos > 0) {
				this.timer = this.loop.schedule(this::check, this.creditNanos, TimeUnit.NANOSECONDS);
				return;
			}
		}
		this.tooSlow.tryEmitError(new GatewayException(408, "request_timeout",
				"The request's body arrived at less than " + this.bytesPerSecond + " bytes a second")
			.header("Connection", "close"));
	}

}
