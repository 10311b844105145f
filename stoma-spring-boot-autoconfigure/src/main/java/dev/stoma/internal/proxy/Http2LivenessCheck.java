package dev.stoma.internal.proxy;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;

/**
 * Notices an HTTP/2 connection that may be dead. Giving a call up closes an HTTP/1.1
 * connection, but only a stream here, so one that a firewall has dropped would take calls
 * until TCP gave up. No PING asks, since gRPC servers hang up on clients that send many.
 */
final class Http2LivenessCheck extends ChannelInboundHandlerAdapter {

	private long reads;

	private volatile boolean suspicious;

	/** Called on the event loop, before anything is sent on the stream. */
	void watch(Channel stream) {
		long before = this.reads;
		stream.closeFuture().addListener((closed) -> {
			if (this.reads == before) {
				this.suspicious = true;
			}
		});
	}

	/** Whether nothing at all has arrived since the start of a call that was given up. */
	boolean isSuspicious() {
		return this.suspicious;
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		this.reads++;
		this.suspicious = false;
		context.fireChannelRead(message);
	}

}
