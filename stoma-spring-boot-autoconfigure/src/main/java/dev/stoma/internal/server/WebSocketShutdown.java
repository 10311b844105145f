package dev.stoma.internal.server;

import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import org.jspecify.annotations.Nullable;

/**
 * Closes a relayed WebSocket with status 1001, "going away", toward both peers. It sits
 * on the client's connection and reads only frame headers, because a Close frame may be
 * put only between two frames (RFC 6455, sections 5.2 and 5.5.1).
 */
final class WebSocketShutdown extends ChannelDuplexHandler {

	private static final long PATIENCE_SECONDS = 2;

	private static final int GOING_AWAY = 1001;

	private final Frames fromClient = new Frames();

	private final Frames toClient = new Frames();

	private @Nullable ChannelHandlerContext context;

	private boolean goingAway;

	@Override
	public void handlerAdded(ChannelHandlerContext context) {
		this.context = context;
	}

	void goAway() {
		ChannelHandlerContext context = Objects.requireNonNull(this.context);
		this.goingAway = true;
		context.executor().schedule(() -> context.close(), PATIENCE_SECONDS, TimeUnit.SECONDS);
		closeTowardClient(context);
		closeTowardUpstream(context);
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		if (!(message instanceof ByteBuf bytes)) {
			context.fireChannelRead(message);
		}
		else if (!this.goingAway) {
			this.fromClient.read(bytes, false);
			context.fireChannelRead(bytes);
		}
		else {
			if (!this.fromClient.ended) {
				context.fireChannelRead(bytes.readRetainedSlice(this.fromClient.read(bytes, true)));
				closeTowardUpstream(context);
			}
			// The rest is read only for the client's own Close frame.
			this.fromClient.read(bytes, false);
			bytes.release();
			if (this.fromClient.hasClose && this.fromClient.ended && this.toClient.ended) {
				context.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener((sent) -> context.close());
			}
		}
	}

	@Override
	public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
		if (!(message instanceof ByteBuf bytes)) {
			context.write(message, promise);
		}
		else if (!this.goingAway) {
			this.toClient.read(bytes, false);
			context.write(bytes, promise);
		}
		else {
			context.write(bytes.readRetainedSlice(this.toClient.ended ? 0 : this.toClient.read(bytes, true)), promise);
			bytes.release();
			closeTowardClient(context);
		}
	}

	@Override
	public void close(ChannelHandlerContext context, ChannelPromise promise) {
		if (this.goingAway && !this.fromClient.hasClose) {
			// The upstream has left first. The client's Close frame must not meet a
			// reset.
			context.channel().closeFuture().addListener((closed) -> promise.trySuccess());
		}
		else {
			context.close(promise);
		}
	}

	private void closeTowardClient(ChannelHandlerContext context) {
		if (this.toClient.end()) {
			context.writeAndFlush(Unpooled.buffer(4).writeShort(0x8802).writeShort(GOING_AWAY))
				.addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
		}
	}

	/** As if the client had sent it, and so masked. */
	private void closeTowardUpstream(ChannelHandlerContext context) {
		if (this.fromClient.end()) {
			int mask = ThreadLocalRandom.current().nextInt();
			context.fireChannelRead(
					Unpooled.buffer(8).writeShort(0x8882).writeInt(mask).writeShort(GOING_AWAY ^ (mask >>> 16)));
			context.fireChannelReadComplete();
		}
	}

	/** Finds where the frames of one direction end. */
	private static final class Frames {

		private static final int CLOSE_OPCODE = 8;

		boolean hasClose;

		/** Whether nothing more is passed on. */
		boolean ended;

		private int headerRead;

		private int headerLength;

		private int maskLength;

		/** The length so far while in a header, and then what is left of the frame. */
		private long remaining;

		/**
		 * Ends this direction if it is between frames, and says if it needs a Close
		 * frame.
		 */
		boolean end() {
			boolean now = !this.ended && isBetweenFrames();
			this.ended |= now;
			return now && !this.hasClose;
		}

		private boolean isBetweenFrames() {
			return this.headerRead == 0 && this.remaining == 0;
		}

		/** Returns how many bytes it has looked at, and consumes none. */
		int read(ByteBuf bytes, boolean untilFrameEnds) {
			int index = bytes.readerIndex();
			while (index < bytes.writerIndex() && !(untilFrameEnds && isBetweenFrames())) {
				if (this.headerRead == 0 && this.remaining > 0) {
					int skipped = (int) Math.min(this.remaining, bytes.writerIndex() - index);
					this.remaining -= skipped;
					index += skipped;
				}
				else {
					readHeader(bytes.getUnsignedByte(index++));
				}
			}
			return index - bytes.readerIndex();
		}

		private void readHeader(int next) {
			if (++this.headerRead == 1) {
				this.hasClose |= (next & 0x0f) == CLOSE_OPCODE;
				return;
			}
			if (this.headerRead == 2) {
				int length = next & 0x7f;
				this.maskLength = (next > 0x7f) ? 4 : 0;
				this.headerLength = (length == 127) ? 10 : (length == 126) ? 4 : 2;
				this.remaining = (length < 126) ? length : 0;
			}
			else {
				this.remaining = (this.remaining << 8) | next;
			}
			if (this.headerRead == this.headerLength) {
				this.headerRead = 0;
				long rest = this.remaining + this.maskLength;
				this.remaining = (rest < 0) ? Long.MAX_VALUE : rest;
			}
		}

	}

}
