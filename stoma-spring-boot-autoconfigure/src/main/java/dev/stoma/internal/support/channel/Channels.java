package dev.stoma.internal.support.channel;

import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;

/** Helpers to close a Netty channel and to run a task on its event loop. */
public final class Channels {

	private static final long FLUSH_TIMEOUT_SECONDS = 30;

	private Channels() {
	}

	public static void close(Channel channel) {
		channel.close().addListener((done) -> {
		});
	}

	/** Closes after pending writes are flushed, or after 30 seconds at most. */
	public static void closeAfterFlush(ChannelHandlerContext context) {
		Channel channel = context.channel();
		if (channel.isActive()) {
			Future<?> limit = channel.eventLoop()
				.schedule(() -> close(channel), FLUSH_TIMEOUT_SECONDS, TimeUnit.SECONDS);
			context.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener((done) -> {
				limit.cancel(false);
				close(channel);
			});
		}
	}

	public static void onLoop(EventLoop loop, Runnable task) {
		if (loop.inEventLoop()) {
			task.run();
		}
		else {
			loop.execute(task);
		}
	}

}
