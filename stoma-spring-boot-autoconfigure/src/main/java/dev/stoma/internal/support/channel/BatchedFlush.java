package dev.stoma.internal.support.channel;

import dev.stoma.internal.hooks.ServerPipeline;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.flush.FlushConsolidationHandler;

/**
 * Puts a connection's flushes off until the event loop has read all that is ready. Its
 * system calls then come together, so peers are woken less often and HTTP/2 streams share
 * a write. On an idle loop nothing else is ready, and nothing waits.
 */
public final class BatchedFlush extends FlushConsolidationHandler {

	private BatchedFlush() {
		super(DEFAULT_EXPLICIT_FLUSH_AFTER_FLUSHES, true);
	}

	public static void install(Channel connection) {
		ServerPipeline.addFirst(connection, new BatchedFlush());
	}

	@Override
	public void flush(ChannelHandlerContext context) throws Exception {
		if (context.channel().isWritable()) {
			super.flush(context);
		}
		else {
			// A large body's source is waiting for this.
			context.flush();
		}
	}

	/**
	 * Does not flush, as Netty's handler would: this is called from inside a write. The
	 * flush could make the channel writable again, and the HTTP/2 codec would then send
	 * waiting data between the two halves of a HEADERS frame.
	 */
	@Override
	public void channelWritabilityChanged(ChannelHandlerContext context) {
		context.fireChannelWritabilityChanged();
	}

}
