package dev.stoma.internal.web;

import java.util.concurrent.TimeUnit;

import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;

/**
 * Half-closes a connection and discards input for a moment before closing it (RFC 9112,
 * 9.6). Closing with input unread sends a TCP reset, which can lose the response.
 */
final class LingeringClose extends ChannelDuplexHandler {

	private static final int LINGER_SECONDS = 2;

	private boolean closing;

	@Override
	public void close(ChannelHandlerContext context, ChannelPromise promise) {
		SocketChannel channel = (SocketChannel) context.channel();
		channel.closeFuture().addListener((closed) -> promise.trySuccess());
		if (this.closing) {
			return;
		}
		this.closing = true;
		Future<?> limit = channel.eventLoop().schedule(() -> context.close(), LINGER_SECONDS, TimeUnit.SECONDS);
		channel.closeFuture().addListener((closed) -> limit.cancel(false));
		channel.shutdownOutput().addListener((done) -> context.read());
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		if (this.closing) {
			ReferenceCountUtil.release(message);
		}
		else {
			context.fireChannelRead(message);
		}
	}

	@Override
	public void channelReadComplete(ChannelHandlerContext context) {
		if (this.closing) {
			context.read();
		}
		else {
			context.fireChannelReadComplete();
		}
	}

}
