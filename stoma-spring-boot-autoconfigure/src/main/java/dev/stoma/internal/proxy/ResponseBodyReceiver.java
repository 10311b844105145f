package dev.stoma.internal.proxy;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CancellationException;

import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.channel.Channels;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Operators;

/**
 * The body of a response as it arrives. Reading stops while more than
 * {@link Payload#PIECE} bytes are queued. Its state belongs to the channel's event loop.
 */
final class ResponseBodyReceiver extends Flux<ByteBuf> implements Subscription {

	private final Channel channel;

	private final Runnable abandon;

	private final Deque<ByteBuf> queue = new ArrayDeque<>(2);

	private int queued;

	private @Nullable CoreSubscriber<? super ByteBuf> subscriber;

	private long demand;

	private boolean draining;

	private boolean paused;

	private boolean ended;

	private @Nullable Throwable failure;

	private volatile HttpHeaders trailers = EmptyHttpHeaders.INSTANCE;

	ResponseBodyReceiver(Channel channel, Runnable abandon) {
		this.channel = channel;
		this.abandon = abandon;
	}

	/** Makes this the message's body. A small, complete one becomes a byte array. */
	void attachTo(MessageParts message, long length, boolean http2, BufferBudget.Account account) {
		// An empty HTTP/2 response stays one frame, as gRPC's errors need.
		boolean lengthKnown = length >= 0 || (http2 && this.queued == 0);
		if (this.ended && lengthKnown && this.trailers.isEmpty() && this.queued <= Payload.PIECE) {
			byte[] bytes = new byte[this.queued];
			int position = 0;
			for (ByteBuf chunk = this.queue.poll(); chunk != null; chunk = this.queue.poll()) {
				int size = chunk.readableBytes();
				chunk.readBytes(bytes, position, size).release();
				position += size;
			}
			message.payload(Payload.of(bytes, account));
			return;
		}
		message.source(
				Payload.of(this, this.trailers.isEmpty() ? length : Payload.UNKNOWN_LENGTH, this::release, account));
		message.trailers(() -> this.trailers);
	}

	void add(ByteBuf chunk) {
		if (this.ended || !chunk.isReadable()) {
			chunk.release();
			return;
		}
		this.queue.add(chunk);
		this.queued += chunk.readableBytes();
		drain();
		if (this.queued > Payload.PIECE && !this.paused && !this.ended) {
			this.paused = true;
			this.channel.config().setAutoRead(false);
		}
	}

	void complete(HttpHeaders trailers) {
		this.trailers = trailers;
		this.ended = true;
		drain();
	}

	void fail(Throwable error) {
		this.failure = error;
		this.ended = true;
		drain();
	}

	/** Drops what is waiting and, if the body is still arriving, the connection. */
	void release() {
		Channels.onLoop(this.channel.eventLoop(), () -> {
			boolean arriving = !this.ended;
			boolean whole = !arriving && this.queue.isEmpty();
			this.ended = true;
			for (ByteBuf chunk = this.queue.poll(); chunk != null; chunk = this.queue.poll()) {
				chunk.release();
			}
			if (!whole && this.failure == null) {
				this.failure = new CancellationException("The response was discarded");
			}
			if (arriving) {
				this.abandon.run();
			}
			drain();
		});
	}

	@Override
	public void subscribe(CoreSubscriber<? super ByteBuf> actual) {
		Channels.onLoop(this.channel.eventLoop(), () -> {
			this.subscriber = actual;
			this.draining = true;
			actual.onSubscribe(this);
			this.draining = false;
			drain();
		});
	}

	@Override
	public void request(long count) {
		Channels.onLoop(this.channel.eventLoop(), () -> {
			this.demand = Operators.addCap(this.demand, count);
			drain();
		});
	}

	@Override
	public void cancel() {
		Channels.onLoop(this.channel.eventLoop(), () -> {
			this.subscriber = null;
			release();
		});
	}

	private void drain() {
		if (this.draining) {
			return;
		}
		this.draining = true;
		try {
			while (this.subscriber != null && this.demand > 0 && !this.queue.isEmpty()) {
				ByteBuf chunk = this.queue.remove();
				this.queued -= chunk.readableBytes();
				this.demand--;
				this.subscriber.onNext(chunk);
			}
		}
		finally {
			this.draining = false;
		}
		CoreSubscriber<? super ByteBuf> target = this.subscriber;
		if (target == null || !this.queue.isEmpty()) {
			return;
		}
		if (this.ended) {
			this.subscriber = null;
			if (this.failure != null) {
				target.onError(this.failure);
			}
			else {
				target.onComplete();
			}
		}
		else if (this.paused) {
			this.paused = false;
			this.channel.config().setAutoRead(true);
		}
	}

}
