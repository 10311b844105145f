package dev.stoma.internal.support.body;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;

import dev.stoma.internal.support.Timers;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.util.context.Context;

/**
 * Reads a stream into memory only as far as someone asks, and can then hand on what it
 * has read followed by the rest.
 */
final class ReadAheadBuffer extends BaseSubscriber<ByteBuf> {

	private static final int MAX_ARRAY = Integer.MAX_VALUE - 16;

	private final Flux<ByteBuf> source;

	private final long declaredLength;

	private final BufferBudget.Account account;

	private final Consumer<byte[]> onWhole;

	private final List<Waiter> waiters = new ArrayList<>(1);

	private byte[] data = new byte[0];

	private int size;

	private boolean started;

	private boolean requested;

	private boolean complete;

	private @Nullable Throwable failure;

	private @Nullable FluxSink<ByteBuf> relay;

	ReadAheadBuffer(Flux<ByteBuf> source, long declaredLength, BufferBudget.Account account, Consumer<byte[]> onWhole) {
		this.source = source;
		this.declaredLength = declaredLength;
		this.account = account;
		this.onWhole = onWhole;
	}

	/** Emits once the stream has ended or more than {@code limit} bytes are held. */
	Mono<ReadAheadBuffer> fill(long limit) {
		Duration timeout = this.account.readTimeout();
		return Mono.<ReadAheadBuffer>create((sink) -> {
			Waiter waiter = new Waiter(Math.min(limit, MAX_ARRAY / 2), sink);
			synchronized (this) {
				this.waiters.add(waiter);
			}
			sink.onCancel(() -> forget(waiter));
			advance();
		})
			.timeout(timeout, Mono.error(() -> new BodyFault(BodyFault.Reason.TOO_SLOW,
					"The body did not arrive within " + timeout.toMillis() + " ms")), Timers.here());
	}

	/** Stops reading for a cancelled waiter, whose budget account may be closed. */
	private synchronized void forget(Waiter waiter) {
		this.waiters.remove(waiter);
	}

	synchronized byte[] head(int count) {
		return Arrays.copyOf(this.data, Math.min(count, this.size));
	}

	Flux<ByteBuf> drain() {
		return Flux.create((sink) -> {
			synchronized (this) {
				// Under the lock, so that no later chunk overtakes it.
				sink.next(Unpooled.wrappedBuffer(this.data, 0, this.size));
				this.relay = sink;
			}
			sink.onCancel(this::abandon).onRequest((count) -> advance());
			advance();
		});
	}

	void abandon() {
		cancel();
		hookOnError(new CancellationException("The body was discarded"));
	}

	@Override
	protected void hookOnSubscribe(Subscription subscription) {
		request(1);
	}

	@Override
	protected void hookOnNext(ByteBuf buffer) {
		FluxSink<ByteBuf> target;
		byte[] chunk = Payload.copyAndRelease(buffer);
		synchronized (this) {
			target = this.relay;
			if (target == null) {
				append(chunk);
			}
		}
		if (target != null) {
			target.next(Unpooled.wrappedBuffer(chunk));
		}
		synchronized (this) {
			this.requested = false;
		}
		advance();
	}

	private void append(byte[] chunk) {
		int needed = this.size + chunk.length;
		if (needed > this.data.length) {
			// Grown as bytes come: a declared length alone must not claim the budget.
			long ceiling = (this.declaredLength >= needed) ? Math.min(this.declaredLength, MAX_ARRAY) : MAX_ARRAY;
			int capacity = (int) Math.min(ceiling, Math.max(needed, 2L * this.data.length));
			this.account.charge((long) capacity - this.data.length);
			this.data = Arrays.copyOf(this.data, capacity);
		}
		System.arraycopy(chunk, 0, this.data, this.size, chunk.length);
		this.size = needed;
	}

	@Override
	protected void hookOnComplete() {
		synchronized (this) {
			this.complete = true;
			if (this.relay == null) {
				if (this.size != this.data.length) {
					this.data = Arrays.copyOf(this.data, this.size);
				}
				this.onWhole.accept(this.data);
			}
		}
		advance();
	}

	@Override
	protected void hookOnError(Throwable error) {
		synchronized (this) {
			if (this.complete || this.failure != null) {
				return;
			}
			this.failure = error;
		}
		advance();
	}

	private void advance() {
		List<Waiter> ready;
		FluxSink<ByteBuf> target;
		Throwable error;
		boolean ended;
		boolean start = false;
		boolean pull;
		synchronized (this) {
			error = this.failure;
			ended = this.complete || error != null;
			target = this.relay;
			ready = removeReady(ended);
			boolean wanted = (target != null) ? target.requestedFromDownstream() > 0 : !this.waiters.isEmpty();
			pull = wanted && !ended && !this.requested;
			if (pull) {
				this.requested = true;
				start = !this.started;
				this.started = true;
			}
			if (ended) {
				this.relay = null;
			}
		}
		ready.forEach((waiter) -> answer(waiter.sink(), error));
		if (ended && target != null) {
			finish(target, error);
		}
		if (start) {
			this.source.subscribe(this);
		}
		else if (pull) {
			request(1);
		}
	}

	private List<Waiter> removeReady(boolean ended) {
		List<Waiter> ready = new ArrayList<>(0);
		for (Iterator<Waiter> all = this.waiters.iterator(); all.hasNext();) {
			Waiter waiter = all.next();
			if (ended || this.size > waiter.limit()) {
				ready.add(waiter);
				all.remove();
			}
		}
		return ready;
	}

	private void answer(MonoSink<ReadAheadBuffer> sink, @Nullable Throwable error) {
		if (error != null) {
			sink.error(error);
		}
		else {
			sink.success(this);
		}
	}

	private static void finish(FluxSink<ByteBuf> sink, @Nullable Throwable error) {
		if (error == null) {
			sink.complete();
		}
		else if (!sink.isCancelled()) {
			sink.error(error);
		}
	}

	@Override
	public Context currentContext() {
		// Keeps Reactor from logging an error that arrives after cancellation.
		return Context.of("reactor.onErrorDropped.local", (Consumer<Throwable>) (error) -> {
		});
	}

	private record Waiter(long limit, MonoSink<ReadAheadBuffer> sink) {
	}

}
