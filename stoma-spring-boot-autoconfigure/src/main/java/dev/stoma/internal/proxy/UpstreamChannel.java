package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

import dev.stoma.internal.exchange.ConnectionSignIn;
import dev.stoma.internal.support.channel.Channels;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2ResetFrame;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/**
 * A channel that carries one call at a time: an HTTP/1.1 connection, or an HTTP/2 stream.
 * All of it runs on the channel's event loop.
 */
final class UpstreamChannel extends ChannelInboundHandlerAdapter {

	private final ConnectionPool pool;

	private final Channel channel;

	private final long openedAt = System.nanoTime();

	private @Nullable ConnectionSignIn signIn;

	private boolean reused;

	private boolean releasePending;

	private boolean handedOver;

	private @Nullable UpstreamExchange conversation;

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

	/** Whether the server may have given the connection up before it saw the request. */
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
		else if (!call.attach(this)) {
			idle();
		}
		else {
			this.conversation = new UpstreamExchange(this, call);
			this.conversation.start();
		}
	}

	/** Ends the call's use of this link, if it still has it. */
	void abandon(UpstreamCall call) {
		Channels.onLoop(this.channel.eventLoop(), () -> {
			if (this.conversation != null && this.conversation.serves(call)) {
				this.conversation.abandon();
			}
		});
	}

	/** Called by the conversation when it is over. */
	void finish(boolean reusable) {
		this.conversation = null;
		this.timed = false;
		if (!reusable) {
			close();
		}
		else if (isStream()) {
			idle();
		}
		else {
			// Not before this read has been decoded whole: it may hold bytes nobody asked
			// for.
			this.releasePending = true;
			this.channel.config().setAutoRead(true);
		}
	}

	/** Gives the connection up to a relay, after a 101. */
	RawRelay handOver() {
		this.conversation = null;
		this.handedOver = true;
		cancelTimer();
		return new RawRelay(this);
	}

	private void idle() {
		this.reused = true;
		if (!isStream()) {
			expireIn(this.pool.origin.maxIdleTime());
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
		else if (this.conversation != null) {
			this.conversation.timedOut();
		}
		else {
			close();
		}
	}

	void bytesArrived() {
		if (this.conversation != null) {
			this.conversation.replyBegan();
		}
		else if (!this.handedOver) {
			close();
		}
	}

	boolean isHeadRequest() {
		return this.conversation != null && this.conversation.isHead();
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		if (this.conversation != null) {
			this.conversation.read(message);
		}
		else {
			ReferenceCountUtil.release(message);
			close();
		}
	}

	@Override
	public void channelReadComplete(ChannelHandlerContext context) {
		if (this.conversation != null) {
			this.conversation.readComplete();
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
			else if (this.conversation != null) {
				// Else the decoder would take this for the end of a body with no framing.
				this.conversation.broken("The connection closed without TLS close_notify");
			}
		}
		else if (event instanceof Http2ResetFrame reset && reset.errorCode() != Http2Error.REFUSED_STREAM.code()) {
			// The server saw the request, so this is no stale connection to try again.
			bytesArrived();
		}
		ReferenceCountUtil.release(event);
	}

	@Override
	public void channelInactive(ChannelHandlerContext context) {
		cancelTimer();
		if (this.conversation != null) {
			this.conversation.broken("The connection closed");
		}
	}

	@Override
	public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
		if (this.conversation != null) {
			this.conversation.broken(error.toString());
		}
		close();
	}

}
