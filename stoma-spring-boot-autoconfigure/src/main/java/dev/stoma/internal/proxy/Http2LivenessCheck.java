package dev.stoma.internal.proxy;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;

/**
 * Detects an HTTP/2 connection that may be dead. Cancelling a request closes an HTTP/1.1
 * connection but only an HTTP/2 stream, so a connection that a firewall has dropped would
 * take requests until TCP timed out. It sends no PING, since gRPC servers disconnect
 * clients that send many.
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

	/**
	 * Whether a stream has closed with nothing read on the connection since it opened.
	 */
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
