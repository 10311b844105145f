package dev.stoma.internal.support.channel;

import dev.stoma.internal.hooks.ServerPipeline;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.handler.codec.http2.DefaultHttp2WindowUpdateFrame;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.util.AttributeKey;

/**
 * Keeps HTTP/2 flow control from stalling a body that is read with back-pressure.
 */
public final class Http2Windows {

	/** The server's defaults for a client's connection. */
	private static final int CLIENT_STREAMS = 100;

	private static final int CLIENT_STREAM_WINDOW = 64 * 1024;

	private static final AttributeKey<Boolean> WIDENED = AttributeKey.valueOf("stoma.widened");

	private static final ChannelHandler FLUSH_ON_READ = new FlushOnRead();

	private Http2Windows() {
	}

	/**
	 * Readies a client's channel for a request body. Does nothing unless it is a stream.
	 */
	public static void expectUpload(Channel channel) {
		if (channel instanceof Http2StreamChannel) {
			keepOpen(channel);
			if (channel.parent().attr(WIDENED).setIfAbsent(true) == null) {
				widen(channel.parent(), CLIENT_STREAMS, CLIENT_STREAM_WINDOW);
			}
		}
	}

	/** Makes sure that WINDOW_UPDATE is flushed when a paused stream reads again. */
	public static void keepOpen(Channel stream) {
		ServerPipeline.addFirst(stream, FLUSH_ON_READ);
	}

	/**
	 * Grows the connection's window to hold every stream's, so that paused streams cannot
	 * stall the rest. Doubled, since Netty sends WINDOW_UPDATE only once half is read.
	 */
	public static void widen(Channel connection, int streams, int streamWindow) {
		connection.writeAndFlush(new DefaultHttp2WindowUpdateFrame(2 * streams * streamWindow)).addListener((done) -> {
		});
	}

	/**
	 * Asked to read while an earlier read is outstanding, Netty writes the window update
	 * but does not flush it. A peer that has used up its window then waits for ever.
	 */
	@ChannelHandler.Sharable
	private static final class FlushOnRead extends ChannelOutboundHandlerAdapter {

		@Override
		public void read(ChannelHandlerContext context) {
			context.read();
			context.flush();
		}

	}

}
