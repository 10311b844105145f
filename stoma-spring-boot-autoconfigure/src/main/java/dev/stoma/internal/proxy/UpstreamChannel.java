package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

import dev.stoma.internal.exchange.ConnectionSignIn;
import dev.stoma.internal.support.channel.Channels;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.Http2GoAwayFrame;
import io.netty.handler.codec.http2.Http2ResetFrame;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/**
 * A channel that carries one call at a time: an HTTP/1.1 connection, or an HTTP/2 stream.
 * All of it runs on the channel's event loop.
 */
final class UpstreamChannel extends ChannelInboundHandlerAdapter {

	/** Netty keeps stream 1 for an upgrade. */
	private static final int FIRST_STREAM_ID = 3;

	private final ConnectionPool pool;

	private final Channel channel;

	private final long openedAt = System.nanoTime();

	private @Nullable ConnectionSignIn signIn;

	private boolean reused;

	private boolean releasePending;

	private boolean handedOver;

	private @Nullable UpstreamExchange exchange;

	private boolean timed;

	private long deadline;

	private @Nullable Future<?> timer;

	private long timerDue;

	UpstreamChannel(ConnectionPool pool, Channel channel, boolean reused) {
		this.pool = pool;
		this.channel = channel;
		this.reused = reused;
	}

	Channel channel() {
		return this.channel;
	}

	long openedAt() {
		return this.openedAt;
	}

	/** The caller to whom the connection belongs, if it is not shared. */
	@Nullable ConnectionSignIn signIn() {
		return this.signIn;
	}

	void dedicateTo(@Nullable ConnectionSignIn caller) {
		if (caller != null) {
			this.signIn = caller;
			caller.own(this.channel);
		}
	}

	boolean isStream() {
		return this.pool.origin.http2();
	}

	/** Whether it has been idle, so that the server may have closed it meanwhile. */
	boolean isReused() {
		return this.reused;
	}

	void begin(UpstreamCall call) {
		if (!this.channel.eventLoop().inEventLoop()) {
			this.channel.eventLoop().execute(() -> begin(call));
		}
		else if (!this.channel.isActive() && this.reused) {
			call.acquire(false);
		}
		else if (this.pool.connectionFactory.needsTunnel(call) && ForwardProxy.forwarding(this.channel) != null) {
			close();
			call.acquire(true);
		}
		else if (!call.attach(this)) {
			idle();
		}
		else {
			this.exchange = new UpstreamExchange(this, call);
			this.exchange.start();
		}
	}

	/** Ends the call's use of this channel, if it still has it. */
	void abandon(UpstreamCall call) {
		Channels.onLoop(this.channel.eventLoop(), () -> {
			if (this.exchange != null && this.exchange.serves(call)) {
				this.exchange.abandon();
			}
		});
	}

	/** Called by the {@link UpstreamExchange} when it ends. */
	void finish(boolean reusable) {
		this.exchange = null;
		this.timed = false;
		if (!reusable) {
			close();
		}
		else if (isStream()) {
			idle();
		}
		else {
			// Pool it only after this read is decoded: stray bytes may follow.
			this.releasePending = true;
			this.channel.config().setAutoRead(true);
		}
	}

	/** Hands the connection to a relay, after 101 Switching Protocols. */
	RawRelay handOver(String protocol) {
		this.exchange = null;
		this.handedOver = true;
		cancelTimer();
		return new RawRelay(this, protocol);
	}

	private void idle() {
		this.reused = true;
		if (!isStream()) {
			// A signed-in connection lasts as long as its client's.
			expireIn((this.signIn != null) ? this.pool.origin.maxIdleTime()
					: this.pool.connectionFactory.idleTime(this.openedAt));
		}
		this.pool.release(this);
	}

	void close() {
		Channels.close(this.channel);
	}

	/** Moves the deadline. The timer is set anew only if it would fire too late. */
	void expireIn(Duration time) {
		long nanos = time.toNanos();
		this.timed = true;
		this.deadline = System.nanoTime() + nanos;
		if (this.timer == null || this.timerDue - this.deadline > 0) {
			setTimer(nanos);
		}
	}

	void clearDeadline() {
		this.timed = false;
	}

	private void setTimer(long nanos) {
		cancelTimer();
		this.timerDue = this.deadline;
		this.timer = this.channel.eventLoop().schedule(this::checkDeadline, nanos, TimeUnit.NANOSECONDS);
	}

	private void cancelTimer() {
		if (this.timer != null) {
			this.timer.cancel(false);
			this.timer = null;
		}
	}

	private void checkDeadline() {
		this.timer = null;
		long left = this.deadline - System.nanoTime();
		if (!this.timed) {
			return;
		}
		if (left > 0) {
			setTimer(left);
		}
		else if (this.exchange != null) {
			this.exchange.timedOut();
		}
		else {
			close();
		}
	}

	void bytesArrived() {
		if (this.exchange != null) {
			this.exchange.responseStarted();
		}
		else if (!this.handedOver) {
			close();
		}
	}

	boolean isHeadRequest() {
		return this.exchange != null && this.exchange.isHead();
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		if (this.exchange != null) {
			this.exchange.read(message);
		}
		else {
			ReferenceCountUtil.release(message);
			close();
		}
	}

	@Override
	public void channelReadComplete(ChannelHandlerContext context) {
		if (this.exchange != null) {
			this.exchange.readComplete();
		}
		else if (this.releasePending) {
			this.releasePending = false;
			if (this.channel.isActive() && !context.pipeline().get(ResponseDecoder.class).hasLeftovers()) {
				idle();
			}
			else {
				close();
			}
		}
	}

	@Override
	public void userEventTriggered(ChannelHandlerContext context, Object event) {
		if (event instanceof SslCloseCompletionEvent closure && !isStream()) {
			if (closure.isSuccess()) {
				// The server may wait for our close_notify before it closes.
				close();
			}
			else if (this.exchange != null) {
				// Else a truncated close-delimited body would look complete.
				this.exchange.broken("The connection closed without TLS close_notify");
			}
		}
		else if (event instanceof Http2ResetFrame reset && this.exchange != null) {
			this.exchange.reset(reset.errorCode());
		}
		else if (event instanceof Http2GoAwayFrame && this.exchange != null
				&& this.channel instanceof Http2StreamChannel stream) {
			// Netty tells only the streams above the frame's last stream id.
			this.exchange.unprocessed(stream.stream().id() <= FIRST_STREAM_ID,
					"The upstream sent GOAWAY before it took the request");
		}
		ReferenceCountUtil.release(event);
	}

	@Override
	public void channelInactive(ChannelHandlerContext context) {
		cancelTimer();
		if (this.exchange != null) {
			this.exchange.broken("The connection closed");
		}
	}

	@Override
	public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
		if (this.exchange != null) {
			this.exchange.broken(error.toString());
		}
		close();
	}

}
