package dev.stoma.internal.server;

import java.nio.charset.StandardCharsets;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import dev.stoma.internal.support.channel.Channels;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Tells a client that has only finished sending from one that has gone. Both send a FIN,
 * but only one that has gone answers data with a reset, which fails the next write. So
 * while the response is silent, this writes single bytes that the client has to get or
 * can ignore, at growing intervals.
 */
final class HalfClose extends ChannelOutboundHandlerAdapter {

	private static final byte[] STATUS_LINE_START = "HTTP/1.".getBytes(StandardCharsets.US_ASCII);

	/** The waits before each probe, and lastly before giving up: three minutes in all. */
	private static final long[] WAIT_MILLIS = { 5, 20, 100, 400, 1_500, 8_000, 30_000, 140_000 };

	/**
	 * With no byte to probe with, a client counts as gone after this many waits: two
	 * seconds.
	 */
	private static final int UNPROBED_WAITS = 5;

	private final Supplier<Probe> probes;

	/** The waits since the response last wrote anything. */
	private int waits;

	/** The bytes of the coming status line that have been sent ahead. */
	private int sentAhead;

	private boolean probed;

	private @Nullable Future<?> timer;

	HalfClose(Supplier<Probe> probes) {
		this.probes = probes;
	}

	@Override
	public void handlerAdded(ChannelHandlerContext context) {
		await(context);
	}

	@Override
	public void handlerRemoved(ChannelHandlerContext context) {
		cancel();
	}

	private void cancel() {
		if (this.timer != null) {
			this.timer.cancel(false);
		}
	}

	private void await(ChannelHandlerContext context) {
		cancel();
		this.timer = context.executor().schedule(() -> probe(context), WAIT_MILLIS[this.waits], TimeUnit.MILLISECONDS);
	}

	private void probe(ChannelHandlerContext context) {
		if (!context.channel().isWritable()) {
			// The silence is the client's doing, and stoma.send-timeout bounds it.
			this.timer = context.executor().schedule(() -> probe(context), 1, TimeUnit.SECONDS);
			return;
		}
		Probe probe = this.probes.get();
		if (++this.waits == WAIT_MILLIS.length
				|| (probe == Probe.NONE && !this.probed && this.waits == UNPROBED_WAITS)) {
			Channels.closeAfterFlush(context);
			return;
		}
		if (probe != Probe.NONE) {
			this.probed = true;
			int next = (probe == Probe.STATUS_LINE) ? STATUS_LINE_START[this.sentAhead++] : '0';
			context.writeAndFlush(context.alloc().buffer(1).writeByte(next))
				.addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
		}
		await(context);
	}

	@Override
	public void read(ChannelHandlerContext context) {
		// There is nothing more to read.
	}

	@Override
	public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
		if (!(message instanceof ByteBuf bytes) || bytes.isReadable()) {
			this.waits = 0;
			await(context);
			if (message instanceof ByteBuf head && this.sentAhead > 0) {
				head.skipBytes(this.sentAhead);
				this.sentAhead = 0;
			}
		}
		context.write(message, promise);
	}

	/** What can be written at this point without changing the response. */
	enum Probe {

		/** The first bytes of the status line, which are the same for every response. */
		STATUS_LINE,

		/** Leading zeros of the next chunk's size (RFC 9112, section 7.1). */
		CHUNK_SIZE,

		NONE

	}

}
