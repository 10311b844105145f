package dev.stoma.internal.support.channel;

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

	/**
	 * By default a connection's window is one stream's, 64 KB, so that one upload that
	 * waits would stall all the others.
	 */
	private static final int CLIENT_CONNECTION_WINDOW = 2 * 1024 * 1024;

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
				widen(channel.parent(), CLIENT_CONNECTION_WINDOW);
			}
		}
	}

	/** Makes sure that the peer hears of it when a stream that had paused reads again. */
	public static void keepOpen(Channel stream) {
		stream.pipeline().addFirst(FLUSH_ON_READ);
	}

	/**
	 * Lets the peer send this many more unread bytes, over all of a connection's streams.
	 */
	public static void widen(Channel connection, int bytes) {
		connection.writeAndFlush(new DefaultHttp2WindowUpdateFrame(bytes)).addListener((done) -> {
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
