package dev.stoma.internal.proxy;

import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.channel.ChannelPump;
import dev.stoma.internal.support.channel.WriteDeadline;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultFullHttpRequest;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.Http2StreamChannel;
import org.jspecify.annotations.Nullable;

/** Writes the request of an {@link UpstreamExchange} to the upstream. */
final class RequestSender {

	/** A server need not answer {@code Expect: 100-continue} (RFC 9110, 10.1.1). */
	private static final long CONTINUE_TIMEOUT_MILLIS = 1000;

	private final Channel channel;

	private final UpstreamCall call;

	private final UpstreamExchange exchange;

	private @Nullable ChannelPump pump;

	private @Nullable Future<?> continueTimer;

	private boolean done;

	RequestSender(UpstreamChannel upstreamChannel, UpstreamCall call, UpstreamExchange exchange) {
		this.channel = upstreamChannel.channel();
		this.call = call;
		this.exchange = exchange;
	}

	void start() {
		HttpMethod method = HttpMethod.valueOf(this.call.method());
		ForwardProxy proxy = ForwardProxy.forwarding(this.channel);
		HttpHeaders headers = (proxy != null) ? proxy.withCredentials(this.call.headers()) : this.call.headers();
		String target = (proxy != null) ? "http://" + headers.get(HttpHeaderNames.HOST) + this.call.target()
				: this.call.target();
		byte[] whole = this.call.body().bytes();
		this.exchange.requestProgressed();
		if (whole != null && whole.length <= Payload.PIECE) {
			this.done = true;
			send(new DefaultFullHttpRequest(HttpVersion.HTTP_1_1, method, target, Unpooled.wrappedBuffer(whole),
					headers, this.call.trailers()));
			return;
		}
		this.channel.write(new DefaultHttpRequest(HttpVersion.HTTP_1_1, method, target, headers),
				this.channel.voidPromise());
		if (whole == null && headers.contains(HttpHeaderNames.EXPECT, HttpHeaderValues.CONTINUE, true)) {
			// Reading the body sends the client 100 Continue, so wait for the upstream's
			// own 100 first.
			this.continueTimer = this.channel.eventLoop()
				.schedule(this::proceed, CONTINUE_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS);
			this.channel.flush();
			return;
		}
		// Flush later, so that a body already at hand goes out with the headers.
		this.channel.eventLoop().execute(this.channel::flush);
		sendBody();
	}

	private void send(Object message) {
		this.channel.writeAndFlush(message).addListener((write) -> {
			if (!write.isSuccess()) {
				this.exchange.broken(String.valueOf(write.cause()));
			}
		});
	}

	void proceed() {
		if (stopWaiting()) {
			sendBody();
		}
	}

	/** A final status in place of 100 Continue means that the body is not wanted. */
	void answered() {
		stopWaiting();
	}

	private boolean stopWaiting() {
		Future<?> timer = this.continueTimer;
		this.continueTimer = null;
		if (timer != null) {
			timer.cancel(false);
		}
		return timer != null;
	}

	private void sendBody() {
		Payload body = this.call.body();
		if (this.channel instanceof Http2StreamChannel) {
			body.mark();
		}

		WriteDeadline.watch(this.channel, this.call.responseTimeout(), () -> this.exchange
			.fail(new ProxyFailure(ProxyFailure.Kind.TIMED_OUT, "The upstream stopped reading the request")));
		this.pump = new BodyPump(body.length());
		body.take().subscribe(this.pump);
	}

	boolean isDone() {
		return this.done;
	}

	boolean isBodySent() {
		return this.done || (this.pump != null && this.pump.isWhole());
	}

	boolean isWaitingForClient() {
		return this.pump != null && !this.done && this.pump.isStarved();
	}

	void stop() {
		stopWaiting();
		if (this.pump != null) {
			this.pump.stop();
		}
	}

	private final class BodyPump extends ChannelPump {

		BodyPump(long length) {
			super(RequestSender.this.channel, length, RequestSender.this.call.context());
		}

		@Override
		protected Object frame(ByteBuf chunk) {
			RequestSender.this.exchange.requestProgressed();
			return new DefaultHttpContent(chunk);
		}

		@Override
		protected void finished() {
			RequestSender.this.done = true;

			HttpHeaders trailers = RequestSender.this.call.trailers();
			RequestSender.this.exchange.requestProgressed();
			RequestSender.this.channel.writeAndFlush(trailers.isEmpty() ? LastHttpContent.EMPTY_LAST_CONTENT
					: new DefaultLastHttpContent(Unpooled.EMPTY_BUFFER, trailers))
				.addListener((write) -> {
				});
		}

		@Override
		protected void sourceFailed(Throwable error) {
			RequestSender.this.exchange.fail(error);
		}

	}

}
