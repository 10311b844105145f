package dev.stoma.internal.web;

import dev.stoma.internal.hooks.ServerPipeline;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.util.AttributeKey;
import reactor.netty.Connection;
import reactor.netty.ConnectionObserver;
import reactor.netty.http.server.HttpServerRequest;

/**
 * Bounds the pipelined requests of an HTTP/1 connection. Reactor Netty queues them
 * without limit, so one client could fill the memory; and when it answers the last of
 * them at once, it never reads again.
 */
final class RequestBacklog extends ChannelDuplexHandler {

	private static final int MAX_BYTES = 64 * 1024;

	/** What each queued message counts for, beside its content. */
	private static final int MESSAGE_BYTES = 1024;

	private static final AttributeKey<RequestBacklog> KEY = AttributeKey.valueOf("stoma.backlog");

	/** Pipelined requests that have arrived and not yet started. */
	private int waiting;

	/** Counted since the queue was last empty. */
	private long bytes;

	/** Called at the start and the end of every request, routed or not. */
	static void observe(Connection connection, ConnectionObserver.State state) {
		if (!(connection instanceof HttpServerRequest request)) {
			return;
		}
		if (state == ConnectionObserver.State.CONFIGURED && request.version().majorVersion() == 1) {
			requestStarted(connection.channel());
		}
		else if (state == ConnectionObserver.State.DISCONNECTING) {
			requestEnded(connection.channel());
		}
	}

	private static void requestStarted(Channel channel) {
		RequestBacklog backlog = channel.attr(KEY).get();
		if (backlog == null) {
			backlog = new RequestBacklog();
			channel.attr(KEY).set(backlog);
			ServerPipeline.addBeforeRequestQueue(channel, backlog);
		}
		else if (--backlog.waiting == 0) {
			backlog.bytes = 0;
		}
	}

	private static void requestEnded(Channel channel) {
		if (!channel.config().isAutoRead() && channel.hasAttr(KEY)) {
			channel.read();
		}
	}

	private boolean isFull() {
		return this.bytes > MAX_BYTES;
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		int size = (message instanceof HttpContent piece) ? piece.content().readableBytes() : 0;
		if (message instanceof HttpRequest) {
			this.waiting++;
		}
		// Starts the request, if it is its turn.
		context.fireChannelRead(message);
		if (this.waiting > 0) {
			this.bytes += MESSAGE_BYTES + size;
			if (isFull()) {
				context.channel().config().setAutoRead(false);
			}
		}
	}

	@Override
	public void read(ChannelHandlerContext context) {
		if (isFull()) {
			// Reactor Netty turns auto-read on after each complete request.
			context.channel().config().setAutoRead(false);
		}
		else {
			context.read();
		}
	}

}
