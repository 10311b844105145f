package dev.stoma.internal.support.channel;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;

import dev.stoma.internal.hooks.ServerPipeline;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.AttributeKey;
import io.netty.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Times out a peer that stops reading an HTTP message. Unlike Netty's
 * {@code WriteTimeoutHandler} it sets no timer for a write that leaves at once, and does
 * not count the time that a write spends behind others.
 */
public final class WriteDeadline extends ChannelOutboundHandlerAdapter {

	private static final AttributeKey<WriteDeadline> KEY = AttributeKey.valueOf("stoma.writeDeadline");

	private final Deque<Future<?>> unsent = new ArrayDeque<>(2);

	private Duration timeout = Duration.ZERO;

	/** Null once the watched message has left. */
	private @Nullable Runnable onStall;

	/** Whether the watched message has more to come. */
	private boolean open;

	private boolean timing;

	private boolean checkPending;

	private WriteDeadline() {
	}

	/**
	 * Watches the next message that the channel writes, to its last chunk.
	 * @param onStall runs on the event loop, when one write has waited that long
	 */
	public static void watch(Channel channel, Duration timeout, Runnable onStall) {
		Channels.onLoop(channel.eventLoop(), () -> {
			if (!channel.isActive()) {
				// Its pipeline may already be empty.
				return;
			}
			WriteDeadline deadline = channel.attr(KEY).get();
			if (deadline == null) {
				deadline = new WriteDeadline();
				channel.attr(KEY).set(deadline);
				ServerPipeline.addBeforeLast(channel, deadline);
			}
			deadline.timeout = timeout;
			deadline.onStall = onStall;
			deadline.open = true;
		});
	}

	@Override
	public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
		if (!this.open) {
			context.write(message, promise);
			return;
		}
		boolean interim = message instanceof HttpResponse head && head.status().code() == 100;
		this.open = interim || !(message instanceof LastHttpContent);
		ChannelPromise observable = promise.unvoid();
		this.unsent.add(observable);
		context.write(message, observable);
	}

	@Override
	public void flush(ChannelHandlerContext context) {
		context.flush();
		if (!this.checkPending) {
			// After a batched flush has had its turn.
			this.checkPending = true;
			context.executor().execute(() -> {
				this.checkPending = false;
				timeOldest(context);
			});
		}
	}

	private void timeOldest(ChannelHandlerContext context) {
		while (!this.unsent.isEmpty() && this.unsent.element().isDone()) {
			this.unsent.remove();
		}
		if (this.unsent.isEmpty() && !this.open) {
			// An idle connection must not keep its last exchange in memory.
			this.onStall = null;
		}
		else if (!this.unsent.isEmpty() && !this.timing && this.onStall != null) {
			this.timing = true;
			Future<?> timer = context.executor().schedule(this.onStall, this.timeout.toMillis(), TimeUnit.MILLISECONDS);
			this.unsent.element().addListener((done) -> {
				timer.cancel(false);
				this.timing = false;
				timeOldest(context);
			});
		}
	}

}
