package dev.stoma.internal.server;

import java.util.concurrent.TimeUnit;

import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;

/**
 * Half-closes a connection and discards input for a moment before closing it (RFC 9112,
 * 9.6). Closing with input unread sends a TCP reset, which can lose the response.
 */
public final class LingeringClose extends ChannelDuplexHandler {

	private static final int LINGER_SECONDS = 2;

	private boolean closing;

	@Override
	public void close(ChannelHandlerContext context, ChannelPromise promise) {
		DuplexChannel channel = (DuplexChannel) context.channel();
		if (channel.isInputShutdown()) {
			context.close(promise);
			return;
		}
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
	public void userEventTriggered(ChannelHandlerContext context, Object event) {
		if (this.closing && event instanceof ChannelInputShutdownEvent) {
			context.close();
		}
		else {
			context.fireUserEventTriggered(event);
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
