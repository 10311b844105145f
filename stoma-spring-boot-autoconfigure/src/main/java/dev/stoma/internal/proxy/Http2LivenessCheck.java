package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

import dev.stoma.internal.support.channel.Channels;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.DefaultHttp2PingFrame;
import io.netty.handler.codec.http2.Http2DataFrame;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import org.jspecify.annotations.Nullable;

/**
 * Detects an HTTP/2 connection that is dead, as when a firewall has dropped it.
 * Cancelling a call closes only its stream, so such a connection would take calls until
 * TCP gave up. It sits behind the frame codec, and sends a PING when nothing has arrived
 * for a time.
 */
final class Http2LivenessCheck extends ChannelInboundHandlerAdapter {

	private static final Duration DEFAULT_INTERVAL = Duration.ofSeconds(10);

	/**
	 * Five minutes. A gRPC server hangs up on a client that pings more often than that
	 * while the server has sent no headers or data.
	 */
	private static final int DEFAULT_INTERVALS_BETWEEN_PINGS = 30;

	/** Long, because closing fails the calls of a server that has only stalled. */
	private static final Duration DEAD_AFTER = Duration.ofSeconds(60);

	private final Duration interval;

	private final int intervalsBetweenPings;

	private final Duration ackTimeout;

	private final Runnable onSilence;

	private long reads;

	private int intervalsUntilPing;

	private boolean awaitingAck;

	private @Nullable Future<?> timer;

	private volatile boolean suspicious;

	/**
	 * Creates a check.
	 * @param interval the silence that draws a PING; zero for never, null for the default
	 * @param ackTimeout how long a PING may go unanswered before calls go elsewhere
	 * @param onSilence runs when that time has passed
	 */
	Http2LivenessCheck(@Nullable Duration interval, Duration ackTimeout, Runnable onSilence) {
		this.interval = Objects.requireNonNullElse(interval, DEFAULT_INTERVAL);
		this.intervalsBetweenPings = (interval != null) ? 0 : DEFAULT_INTERVALS_BETWEEN_PINGS;
		this.ackTimeout = ackTimeout;
		this.onSilence = onSilence;
	}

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
	 * Whether nothing has arrived since a PING, or the start of a call that was given up.
	 */
	boolean isSuspicious() {
		return this.suspicious;
	}

	@Override
	public void handlerAdded(ChannelHandlerContext context) {
		if (!this.interval.isZero()) {
			awaitSilence(context);
		}
	}

	@Override
	public void handlerRemoved(ChannelHandlerContext context) {
		cancelTimer();
	}

	private void cancelTimer() {
		if (this.timer != null) {
			this.timer.cancel(false);
		}
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object frame) {
		this.reads++;
		if (this.suspicious) {
			this.suspicious = false;
		}
		if (this.awaitingAck) {
			this.awaitingAck = false;
			cancelTimer();
			awaitSilence(context);
		}
		if (frame instanceof Http2HeadersFrame || frame instanceof Http2DataFrame) {
			this.intervalsUntilPing = 0;
		}
		context.fireChannelRead(frame);
	}

	private void awaitSilence(ChannelHandlerContext context) {
		ifSilentFor(context, this.interval, () -> {
			if (this.intervalsUntilPing > 0) {
				this.intervalsUntilPing--;
				awaitSilence(context);
			}
			else {
				ping(context);
			}
		});
	}

	private void ping(ChannelHandlerContext context) {
		this.intervalsUntilPing = this.intervalsBetweenPings;
		this.awaitingAck = true;

		ifSilentFor(context, this.ackTimeout, () -> {
			this.suspicious = true;
			ifSilentFor(context, DEAD_AFTER, () -> Channels.close(context.channel()));
			this.onSilence.run();
		});
		context.writeAndFlush(new DefaultHttp2PingFrame(this.reads))
			.addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
	}

	/** Runs the action if nothing arrives in this time, and otherwise starts over. */
	private void ifSilentFor(ChannelHandlerContext context, Duration time, Runnable action) {
		long before = this.reads;
		this.timer = context.executor().schedule(() -> {
			if (this.reads == before) {
				action.run();
			}
			else {
				awaitSilence(context);
			}
		}, time.toNanos(), TimeUnit.NANOSECONDS);
	}

}
