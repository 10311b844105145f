package dev.stoma.internal.support.body;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/**
 * A body that streams as usual while a copy of its start is kept, so that it can be sent
 * again if the upstream says that it did not process the request.
 */
final class RewindableStream extends BaseSubscriber<ByteBuf> {

	/**
	 * A stream that is not processed is sent one flow-control window, commonly 64 KB. The
	 * rest is room for what waits to be written by then.
	 */
	private static final int MAX_KEPT = 256 * 1024;

	/** What each kept chunk counts for, beside its content. */
	private static final int CHUNK_OVERHEAD = 32;

	private final Flux<ByteBuf> source;

	private final BufferBudget.Account account;

	/** Every chunk so far, or null once the start has been given up. */
	private @Nullable List<byte[]> kept = new ArrayList<>(2);

	private long charged;

	private @Nullable FluxSink<ByteBuf> reader;

	/** The reader's demand, less the chunks that it has been given. */
	private long owed;

	private boolean replaying;

	private boolean subscribed;

	private boolean requested;

	private boolean complete;

	private @Nullable Throwable failure;

	RewindableStream(Flux<ByteBuf> source, BufferBudget.Account account) {
		this.source = source;
		this.account = account;
	}

	/** The body from its start. Subscribe once, and once more after each rewind. */
	Flux<ByteBuf> read() {
		return Flux.create(this::attach).doOnDiscard(ByteBuf.class, ByteBuf::release);
	}

	private void attach(FluxSink<ByteBuf> sink) {
		synchronized (this) {
			List<byte[]> start = List.copyOf(Objects.requireNonNullElse(this.kept, List.of()));
			this.reader = sink;
			this.owed = -start.size();
			this.replaying = true;
			sink.onCancel(() -> cancelled(sink)).onRequest((count) -> demand(sink, count));
			// Under the lock, so that no later chunk overtakes them.
			start.forEach((chunk) -> sink.next(Unpooled.wrappedBuffer(chunk)));
			this.replaying = false;
		}
		advance();
	}

	/**
	 * Parts from the reader without cancelling the source, if the start is still kept.
	 */
	synchronized boolean rewind() {
		if (this.kept == null || this.failure != null) {
			return false;
		}
		this.reader = null;
		return true;
	}

	/** Gives up the copy. */
	synchronized void forget() {
		this.kept = null;
		this.account.refund(this.charged);
		this.charged = 0;
	}

	private void cancelled(FluxSink<ByteBuf> sink) {
		synchronized (this) {
			if (this.reader != sink) {
				return;
			}
			forget();
		}
		cancel();
	}

	private void demand(FluxSink<ByteBuf> sink, long count) {
		synchronized (this) {
			if (this.reader == sink) {
				this.owed = (this.owed < 0) ? this.owed + count : Operators.addCap(this.owed, count);
			}
		}
		advance();
	}

	private void advance() {
		FluxSink<ByteBuf> sink;
		Throwable error;
		boolean ended;
		boolean first;
		synchronized (this) {
			sink = this.reader;
			error = this.failure;
			ended = this.complete || error != null;
			if (sink == null || this.replaying || (!ended && (this.requested || this.owed <= 0))) {
				return;
			}
			first = !this.subscribed;
			this.subscribed = true;
			this.requested = true;
			this.reader = ended ? null : sink;
		}
		if (error != null) {
			sink.error(error);
		}
		else if (ended) {
			sink.complete();
		}
		else if (first) {
			this.source.subscribe(this);
		}
		else {
			request(1);
		}
	}

	@Override
	protected void hookOnSubscribe(Subscription subscription) {
		request(1);
	}

	@Override
	protected void hookOnNext(ByteBuf buffer) {
		FluxSink<ByteBuf> sink;
		synchronized (this) {
			sink = this.reader;
			this.owed--;
			keep(buffer, sink == null);
		}
		if (sink != null) {
			sink.next(buffer);
		}
		else {
			buffer.release();
		}
		synchronized (this) {
			this.requested = false;
		}
		advance();
	}

	/**
	 * @param needed true for the one chunk that may arrive between two readers
	 */
	private void keep(ByteBuf buffer, boolean needed) {
		List<byte[]> start = this.kept;
		if (start == null) {
			return;
		}
		int cost = buffer.readableBytes() + CHUNK_OVERHEAD;
		if (this.charged + cost <= MAX_KEPT && this.account.chargeIfAmple(cost)) {
			this.charged += cost;
		}
		else if (!needed) {
			forget();
			return;
		}
		start.add(ByteBufUtil.getBytes(buffer));
	}

	@Override
	protected void hookOnComplete() {
		synchronized (this) {
			this.complete = true;
		}
		advance();
	}

	@Override
	protected void hookOnError(Throwable error) {
		synchronized (this) {
			this.failure = error;
		}
		advance();
	}

	@Override
	public Context currentContext() {
		// Keeps Reactor from logging an error that arrives after cancellation.
		return Context.of("reactor.onErrorDropped.local", (Consumer<Throwable>) (error) -> {
		});
	}

}
