package dev.stoma.internal.server;

import java.io.IOException;

import dev.stoma.internal.hooks.AutoRead;
import dev.stoma.internal.hooks.EpollInternals;
import dev.stoma.internal.hooks.ServerPipeline;
import dev.stoma.internal.support.channel.Channels;
import dev.stoma.internal.support.http.RequestTargets;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.CleartextHttp2ServerUpgradeHandler;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.util.ReferenceCountUtil;
import org.jspecify.annotations.Nullable;

/**
 * Follows the messages on an HTTP/1 connection, next to the codec. It knows whether a
 * client that stops sending is owed a response, and when the connection can be closed.
 */
final class Http1Connection extends ChannelDuplexHandler {

	private final ClientConnection connection;

	/** Null while the connection does not speak HTTP/1. */
	private @Nullable ChannelHandlerContext context;

	private boolean halfClosureAllowed;

	private boolean readingBody;

	/** The head of the response under way. */
	private @Nullable HttpResponse response;

	private boolean responseComplete;

	/** Whether a response has said that the connection closes after it. */
	private boolean closing;

	private boolean discarding;

	private @Nullable HalfClose halfClose;

	Http1Connection(ClientConnection connection) {
		this.connection = connection;
	}

	@Override
	public void handlerAdded(ChannelHandlerContext context) {
		this.context = context;
		this.connection.progressed();
	}

	@Override
	public void handlerRemoved(ChannelHandlerContext context) {
		this.context = null;
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		if (message instanceof HttpRequest request) {
			if (!this.closing) {
				requestArrived(context, request);
				return;
			}
			// RFC 9112, section 9.6: the client knows that these were not served.
			this.discarding = true;
		}
		if (this.discarding) {
			ReferenceCountUtil.release(message);
			return;
		}
		if (message instanceof LastHttpContent last) {
			this.readingBody = false;
			if (last.decoderResult().isFailure() && this.connection.requests() == 1 && !this.responseComplete) {
				last.release();
				refuseMalformedBody(context);
				return;
			}
			this.connection.progressed();
		}
		context.fireChannelRead(message);
	}

	private void requestArrived(ChannelHandlerContext context, HttpRequest request) {
		if (!this.halfClosureAllowed) {
			// Not earlier, since the connection might have turned out to be HTTP/2.
			this.halfClosureAllowed = context.channel().config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
		}
		this.readingBody = !(request instanceof LastHttpContent);
		this.connection.requestStarted();
		useTargetsHost(request);
		if (request.headers().contains(HttpHeaderNames.UPGRADE) && !maySwitchToHttp2(request)) {
			ServerPipeline.passH2cUpgrade(context, request);
		}
		else {
			if (this.connection.requests() == 1 && !request.headers().contains(HttpHeaderNames.UPGRADE)) {
				AutoRead.clearQuietly(context.channel());
			}
			context.fireChannelRead(request);
		}
	}

	/**
	 * The host of an absolute-form target replaces {@code Host} (RFC 9112, section
	 * 3.2.2). That is done here, so that Spring Security judges the host that routing
	 * uses.
	 */
	private static void useTargetsHost(HttpRequest request) {
		String authority = RequestTargets.authority(request.uri());
		// A repeated Host stays, to be refused.
		if (authority != null && request.headers().getAll(HttpHeaderNames.HOST).size() <= 1) {
			request.headers().set(HttpHeaderNames.HOST, authority);
		}
	}

	/**
	 * With h2c on, Netty buffers every request that has an {@code Upgrade} header, and
	 * answers 413 if it is too large. A server may ignore the offer instead (RFC 9110,
	 * section 7.8).
	 */
	private boolean maySwitchToHttp2(HttpRequest request) {
		return request.decoderResult().isSuccess() && this.connection.requests() == 1 && !this.connection.isDraining()
				&& !request.headers().contains(HttpHeaderNames.TRANSFER_ENCODING)
				&& HttpUtil.getContentLength(request, 0L) <= this.connection.server.h2cMaxContentLength;
	}

	@Override
	public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
		if (message instanceof HttpResponse head) {
			int status = head.status().code();
			if (status == HttpResponseStatus.SWITCHING_PROTOCOLS.code()) {
				boolean h2c = head.headers().contains(HttpHeaderNames.UPGRADE, "h2c", true);
				context.write(message, promise);
				switchedProtocols(context, h2c);
				return;
			}
			if (status >= 200) {
				responseStarted(head);
			}
		}
		this.responseComplete = this.response != null && (this.responseComplete || message instanceof LastHttpContent);
		context.write(message, promise);
	}

	private void responseStarted(HttpResponse head) {
		this.response = head;
		// The server's own refusals have no Date, which RFC 9110, section 6.6.1 requires.
		if (head.status().code() >= 400) {
			this.connection.server.date.addTo(head.headers());
		}
		// Requests that are already queued are answered first.
		if (this.connection.isDraining() && this.connection.requests() == 1) {
			head.headers().set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
			this.closing = true;
		}
	}

	private void switchedProtocols(ChannelHandlerContext context, boolean h2c) {
		context.pipeline().remove(this);
		context.channel().config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, false);
		if (h2c) {
			// The request starts again as a stream. A tunnel is a request until it
			// closes.
			this.connection.requestEnded();
		}
		if (this.halfClose != null) {
			Channels.closeAfterFlush(context);
		}
	}

	/** Called when a response has been written to its end. */
	void responseEnded() {
		ChannelHandlerContext context = this.context;
		if (context == null) {
			return;
		}
		this.response = null;
		this.responseComplete = false;
		this.connection.requestEnded();
		if (this.closing) {
			closeGently(context.channel());
		}
		else if (this.halfClose != null && this.connection.requests() == 0) {
			Channels.close(context.channel());
		}
	}

	/** Answers 408, unless the connection is in no state for a response. */
	boolean refuseUnfinishedHeaders() {
		ChannelHandlerContext context = this.context;
		if (context == null || this.readingBody || this.closing) {
			return false;
		}
		refuse(context, HttpResponseStatus.REQUEST_TIMEOUT);
		closeGently(context.channel());
		this.connection.server.refusals.refused(null, this.connection.peer(), HttpResponseStatus.REQUEST_TIMEOUT.code(),
				true);
		return true;
	}

	/**
	 * Closing cancels the request. Reactor Netty would leave it running, and end a
	 * response that has begun as if it were whole.
	 */
	private void refuseMalformedBody(ChannelHandlerContext context) {
		if (this.response == null) {
			refuse(context, HttpResponseStatus.BAD_REQUEST);
		}
		Channels.closeAfterFlush(context);
	}

	private void refuse(ChannelHandlerContext context, HttpResponseStatus status) {
		this.closing = true;
		FullHttpResponse refusal = new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, status);
		refusal.headers()
			.setInt(HttpHeaderNames.CONTENT_LENGTH, 0)
			.set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
		this.connection.server.date.addTo(refusal.headers());
		context.writeAndFlush(refusal).addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
	}

	private static void closeGently(Channel channel) {
		if (channel.isActive()) {
			ServerPipeline.addFirst(channel, new LingeringClose());
			Channels.close(channel);
		}
	}

	/**
	 * A broken socket or TLS record ends an upload as a close does. If Reactor Netty got
	 * the failure before anything read the body, it would log an error and never cancel
	 * the request.
	 */
	@Override
	public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
		if (this.readingBody && (error instanceof IOException || error instanceof DecoderException)) {
			ServerPipeline.closeSocket(context.channel());
		}
		else {
			context.fireExceptionCaught(error);
		}
	}

	@Override
	public void userEventTriggered(ChannelHandlerContext context, Object event) {
		// TLS 1.3 half-closes with close_notify, at which Reactor Netty would close.
		if (event instanceof ChannelInputShutdownEvent
				|| (event instanceof SslCloseCompletionEvent tls && tls.isSuccess())) {
			inputClosed(context);
			return;
		}
		if (event instanceof SslHandshakeCompletionEvent) {
			this.connection.progressed();
		}
		else if (event instanceof CleartextHttp2ServerUpgradeHandler.PriorKnowledgeUpgradeEvent) {
			context.pipeline().remove(this);
		}
		context.fireUserEventTriggered(event);
	}

	private void inputClosed(ChannelHandlerContext context) {
		if (this.connection.requests() == 0 || (this.readingBody && !this.responseComplete)) {
			Channels.close(context.channel());
		}
		else if (this.halfClose == null) {
			this.halfClose = new HalfClose(this::probeKind);
			if (!EpollInternals.keepHalfClosed(context.channel())
					|| !ServerPipeline.addBeforeHttpCodec(context.channel(), this.halfClose)) {
				Channels.close(context.channel());
			}
		}
	}

	private HalfClose.Probe probeKind() {
		if (this.response == null) {
			return (this.connection.requests() > 0) ? HalfClose.Probe.STATUS_LINE : HalfClose.Probe.NONE;
		}
		return (!this.responseComplete && HttpUtil.isTransferEncodingChunked(this.response))
				? HalfClose.Probe.CHUNK_SIZE : HalfClose.Probe.NONE;
	}

}
