package dev.stoma.internal.proxy;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

import dev.stoma.internal.hooks.ServerPipeline;
import dev.stoma.internal.support.channel.Channels;
import dev.stoma.internal.support.message.Tunnel;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.http.HttpRequestEncoder;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/**
 * Copies bytes both ways after 101 Switching Protocols. Frames are never parsed, so
 * message sizes, pings, extensions and close codes all pass as they are.
 */
final class RawRelay implements Tunnel {

	private final Side upstream;

	private final String protocol;

	/** Takes the connection over; called on its event loop once the 101 has been read. */
	RawRelay(UpstreamChannel upstreamChannel, String protocol) {
		this.protocol = protocol;
		this.upstream = new Side(upstreamChannel.channel());
		ChannelPipeline pipeline = upstreamChannel.channel().pipeline();
		pipeline.remove(HttpRequestEncoder.class);
		// The decoder stays: after a 101 it passes bytes on as they are.
		pipeline.replace(upstreamChannel, null, this.upstream);
	}

	@Override
	public void join(Channel client) {
		Side side = new Side(client);
		if (!client.isActive() || !ServerPipeline.replaceHttpCodec(client, side)) {
			Channels.close(client);
			release();
			return;
		}

		side.copyTo(this.upstream);
		Channels.onLoop(this.upstream.channel.eventLoop(), () -> this.upstream.copyTo(side));
	}

	@Override
	public String protocol() {
		return this.protocol;
	}

	void release() {
		Channels.onLoop(this.upstream.channel.eventLoop(), () -> {
			this.upstream.dropWaiting();
			this.upstream.closeAfterFlush();
		});
	}

	/**
	 * One connection. Until it has a peer, it stops reading and keeps what had arrived.
	 */
	private static final class Side extends ChannelInboundHandlerAdapter {

		private final Channel channel;

		private final List<ByteBuf> waiting = new ArrayList<>();

		private volatile @Nullable ChannelHandlerContext context;

		private @Nullable Side peer;

		private boolean dropped;

		Side(Channel channel) {
			this.channel = channel;
			channel.config().setAutoRead(false);
		}

		@Override
		public void handlerAdded(ChannelHandlerContext context) {
			this.context = context;
		}

		void copyTo(Side peer) {
			this.peer = peer;
			this.waiting.forEach(peer::write);
			this.waiting.clear();
			peer.flush();
			if (this.channel.isActive()) {
				this.channel.config().setAutoRead(true);
			}
			else {
				peer.closeAfterFlush();
			}
		}

		void dropWaiting() {
			this.dropped = true;
			this.waiting.forEach(ByteBuf::release);
			this.waiting.clear();
		}

		/** Writes from this handler's context, to skip the remaining HTTP handlers. */
		private void write(ByteBuf bytes) {
			Objects.requireNonNull(this.context).write(bytes, this.channel.voidPromise());
		}

		private void flush() {
			Objects.requireNonNull(this.context).flush();
		}

		void closeAfterFlush() {
			Channels.closeAfterFlush(Objects.requireNonNull(this.context));
		}

		@Override
		public void channelRead(ChannelHandlerContext context, Object message) {
			if (this.dropped || !(message instanceof ByteBuf bytes)) {
				ReferenceCountUtil.release(message);
			}
			else if (this.peer == null) {
				this.waiting.add(bytes);
			}
			else {
				this.peer.write(bytes);
				if (!this.peer.channel.isWritable()) {
					this.channel.config().setAutoRead(false);
					this.peer.flush();
					// The peer may have drained, on its own loop, just before the pause.
					this.channel.config().setAutoRead(this.peer.channel.isWritable());
				}
			}
		}

		@Override
		public void channelReadComplete(ChannelHandlerContext context) {
			if (this.peer != null) {
				this.peer.flush();
			}
		}

		@Override
		public void channelWritabilityChanged(ChannelHandlerContext context) {
			Side other = this.peer;
			if (other != null && this.channel.isWritable()) {
				Channels.onLoop(other.channel.eventLoop(), () -> other.channel.config().setAutoRead(true));
			}
		}

		@Override
		public void channelInactive(ChannelHandlerContext context) {
			if (this.peer != null) {
				this.peer.closeAfterFlush();
			}
			context.fireChannelInactive();
		}

		@Override
		public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
			Channels.close(this.channel);
		}

	}

}
