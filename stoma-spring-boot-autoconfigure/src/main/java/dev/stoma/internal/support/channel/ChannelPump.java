package dev.stoma.internal.support.channel;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.util.context.Context;

/**
 * Writes a stream to a channel no faster than the channel takes it. Unlike Reactor
 * Netty's sender it fetches no chunks ahead, so a slow reader holds one write buffer.
 */
public abstract class ChannelPump implements CoreSubscriber<ByteBuf> {

	private final Channel channel;

	private final long length;

	private final Context context;

	private final Runnable flush = this::flush;

	private @Nullable Subscription subscription;

	private boolean blocked;

	private boolean flushPending;

	private boolean stopped;

	private long written;

	/**
	 * Creates a pump.
	 * @param length the bytes that the peer was told to expect, or -1; a stream of any
	 * other length fails, since the peer would misread what follows it
	 */
	protected ChannelPump(Channel channel, long length, Context context) {
		this.channel = channel;
		this.length = length;
		this.context = context;
	}

	/** Called on the event loop to wrap each chunk in the message to write. */
	protected Object frame(ByteBuf chunk) {
		return chunk;
	}

	/** Called on the event loop when the whole stream has been handed to the channel. */
	protected abstract void finished();

	/** Called on the event loop when the stream fails. */
	protected abstract void sourceFailed(Throwable error);

	/**
	 * Called on the event loop when the channel fails or closes. By default it does
	 * nothing, as the peer may have sent an early response that is still to be read.
	 */
	protected void channelFailed() {
	}

	/** Whether every declared byte has been handed to the channel. */
	public final boolean isWhole() {
		return this.written == this.length;
	}

	/** Whether it is the source that is being waited for, and not the channel. */
	public final boolean isStarved() {
		return !this.blocked && !isWhole();
	}

	public final long written() {
		return this.written;
	}

	@Override
	public final Context currentContext() {
		return this.context;
	}

	@Override
	public final void onSubscribe(Subscription subscription) {
		Channels.onLoop(this.channel.eventLoop(), () -> {
			this.subscription = subscription;
			if (this.stopped) {
				subscription.cancel();
			}
			else {
				subscription.request(1);
			}
		});
	}

	@Override
	public final void onNext(ByteBuf chunk) {
		if (this.channel.eventLoop().inEventLoop()) {
			write(chunk);
		}
		else {
			this.channel.eventLoop().execute(() -> write(chunk));
		}
	}

	@Override
	public final void onComplete() {
		// Always queued, so that it cannot overtake a chunk sent from another thread.
		this.channel.eventLoop().execute(() -> {
			if (!halt()) {
				return;
			}
			if (this.length < 0 || isWhole()) {
				finished();
			}
			else {
				sourceFailed(wrongLength());
			}
		});
	}

	@Override
	public final void onError(Throwable error) {
		this.channel.eventLoop().execute(() -> {
			if (halt()) {
				sourceFailed(error);
			}
		});
	}

	/** Cancels the stream; none of the callbacks follows. */
	public final void stop() {
		Channels.onLoop(this.channel.eventLoop(), this::cancel);
	}

	private void write(ByteBuf chunk) {
		if (this.stopped || !this.channel.isActive()) {
			chunk.release();
			fail();
			return;
		}
		if (this.length >= 0 && this.written + chunk.readableBytes() > this.length) {
			chunk.release();
			cancel();
			sourceFailed(wrongLength());
			return;
		}
		this.written += chunk.readableBytes();
		ChannelFuture write = this.channel.write(frame(chunk));
		if (this.channel.isWritable()) {
			if (!this.flushPending) {
				// Chunks that arrive together leave in one system call.
				this.flushPending = true;
				this.channel.eventLoop().execute(this.flush);
			}
			next();
			return;
		}
		this.blocked = true;
		this.channel.flush();
		write.addListener((ChannelFutureListener) this::resume);
	}

	private IllegalStateException wrongLength() {
		return new IllegalStateException("The body is not the " + this.length + " bytes that were declared");
	}

	private void resume(ChannelFuture write) {
		this.blocked = false;
		if (write.isSuccess()) {
			next();
		}
		else {
			fail();
		}
	}

	private void next() {
		if (!this.stopped && this.subscription != null) {
			this.subscription.request(1);
		}
	}

	private void flush() {
		this.flushPending = false;
		this.channel.flush();
	}

	private void fail() {
		if (cancel()) {
			channelFailed();
		}
	}

	private boolean cancel() {
		boolean first = halt();
		if (first && this.subscription != null) {
			this.subscription.cancel();
		}
		return first;
	}

	private boolean halt() {
		boolean first = !this.stopped;
		this.stopped = true;
		return first;
	}

}
