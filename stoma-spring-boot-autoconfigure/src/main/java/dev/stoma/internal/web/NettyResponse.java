package dev.stoma.internal.web;

import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

import dev.stoma.GatewayException;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.hooks.ServerPipeline;
import dev.stoma.internal.server.LingeringClose;
import dev.stoma.internal.server.StreamShutdown;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.channel.ChannelPump;
import dev.stoma.internal.support.channel.Channels;
import dev.stoma.internal.support.channel.WriteDeadline;
import dev.stoma.internal.support.http.SpringHeaders;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.message.Tunnel;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http2.DefaultHttp2ResetFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2StreamChannel;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.publisher.SignalType;
import reactor.netty.FutureMono;
import reactor.netty.http.server.HttpServerResponse;
import reactor.util.context.Context;

/**
 * One response on a Reactor Netty connection.
 */
final class NettyResponse {

	private static final Logger logger = LoggerFactory.getLogger(NettyResponse.class);

	/**
	 * These would tell a client that the response is whole, or that it may send the
	 * request again.
	 */
	private static final Set<Http2Error> MISLEADING_RESETS = Set.of(Http2Error.NO_ERROR, Http2Error.REFUSED_STREAM,
			Http2Error.HTTP_1_1_REQUIRED);

	private final HttpServerResponse response;

	private final Channel channel;

	private final RouteDispatcher dispatcher;

	private final Duration sendTimeout;

	private @Nullable MessageParts parts;

	NettyResponse(HttpServerResponse response, Channel channel, RouteDispatcher dispatcher, Duration sendTimeout) {
		this.response = response;
		this.channel = channel;
		this.dispatcher = dispatcher;
		this.sendTimeout = sendTimeout;
	}

	void prepare(MessageParts parts, boolean bodyless) {
		this.parts = parts;
		WriteDeadline.watch(this.channel, this.sendTimeout, () -> closeConnection(SignalType.CANCEL));
		HttpHeaders target = this.response.responseHeaders();
		HttpHeaders headers = parts.headers();
		target.remove(HttpHeaderNames.TRANSFER_ENCODING);
		if (!target.isEmpty()) {
			headers.names().stream().filter((name) -> !SpringHeaders.accumulates(name)).forEach(target::remove);
		}
		target.add(headers);
		int status = this.dispatcher.status();
		if (!headers.contains(HttpHeaderNames.CONTENT_LENGTH) && status >= 200 && status != 204 && status != 304) {
			if (isHttp10()) {
				target.set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
			}
			else if (!bodyless || this.channel instanceof SocketChannel) {
				target.set(HttpHeaderNames.TRANSFER_ENCODING, HttpHeaderValues.CHUNKED);
			}
		}
		if ((status == 413 || status == 408) && this.channel instanceof SocketChannel
				&& headers.containsValue(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE, true)) {
			ServerPipeline.addFirst(this.channel, new LingeringClose());
		}
		Supplier<HttpHeaders> trailers = parts.trailers();
		if (trailers != null && !isHttp10()) {
			this.response.trailerHeaders((out) -> copyTrailers(trailers.get(), out));
		}
	}

	private static void copyTrailers(HttpHeaders trailers, HttpHeaders target) {
		for (Map.Entry<String, String> trailer : trailers) {
			try {
				target.add(trailer.getKey(), trailer.getValue());
			}
			catch (IllegalArgumentException ex) {
				logger.debug("Dropped a trailer that HTTP does not allow: {}", trailer.getKey());
			}
		}
	}

	private boolean isHttp10() {
		return this.response.version().equals(HttpVersion.HTTP_1_0);
	}

	Mono<Void> send(MessageParts parts) {
		Payload payload = parts.payload();
		byte[] whole = payload.bytes();
		if (whole != null && whole.length <= Payload.PIECE) {
			this.dispatcher.sent(() -> whole.length);
			return Mono.defer(() -> this.channel.isActive()
					? this.response.sendObject(Unpooled.wrappedBuffer(whole)).then() : clientDisconnected());
		}

		return Mono.defer(() -> this.response.sendHeaders().then())
			.onErrorResume((error) -> clientDisconnected())
			.then(Mono.<Void>create((sink) -> pump(payload.take(), payload.length(), sink)))
			.onErrorResume(this::abort);
	}

	private void pump(Flux<ByteBuf> body, long length, MonoSink<Void> sink) {
		ChannelPump pump = new ChannelPump(this.channel, length, Context.of(sink.contextView())) {

			@Override
			protected void finished() {
				sink.success();
			}

			@Override
			protected void sourceFailed(Throwable error) {
				sink.error(error);
			}

			@Override
			protected void channelFailed() {
				// A client may leave as soon as it has every byte.
				closeConnection(isWhole() ? SignalType.ON_COMPLETE : SignalType.CANCEL);
			}

		};
		this.dispatcher.sent(pump::written);
		sink.onCancel(pump::stop);
		body.subscribe(pump);
	}

	Mono<Void> switchProtocols(Tunnel tunnel) {
		return Mono.create((sink) -> this.channel.eventLoop().execute(() -> {
			HttpHeaders headers = this.response.responseHeaders()
				.copy()
				.set(HttpHeaderNames.CONNECTION, "Upgrade")
				.set(HttpHeaderNames.UPGRADE, tunnel.protocol());
			this.channel.writeAndFlush(new DefaultFullHttpResponse(HttpVersion.HTTP_1_1,
					HttpResponseStatus.SWITCHING_PROTOCOLS, Unpooled.EMPTY_BUFFER, headers, EmptyHttpHeaders.INSTANCE),
					this.channel.voidPromise());
			StreamShutdown.watchTunnel(this.channel, headers);
			tunnel.join(this.channel);
			FutureMono.from(this.channel.closeFuture()).subscribe(null, sink::error, sink::success);
		}));
	}

	/** Breaks the connection, so that a body that was cut short cannot look complete. */
	Mono<Void> abort(Throwable error) {
		Exchange exchange = this.dispatcher.exchange();
		if (!this.channel.isActive()) {
			return clientDisconnected();
		}
		// The proxy has already logged an upstream's failure, with its cause.
		boolean known = error instanceof GatewayException failure && failure.isUpstreamFailure();
		logger.atLevel(known ? Level.DEBUG : Level.WARN)
			.log("Request {} on route '{}': the response was aborted: {}", exchange.requestId(), exchange.route().id(),
					error.toString());
		if (this.channel instanceof Http2StreamChannel) {
			// First, since a stream that closes would count as the client's leaving.
			this.dispatcher.abort(SignalType.ON_ERROR);
			ServerPipeline.writeFrame(this.channel.flush(), new DefaultHttp2ResetFrame(resetCode()));
		}
		closeConnection(SignalType.ON_ERROR);
		return Mono.never();
	}

	/** The upstream's code, from which a gRPC client derives the call's status. */
	private Http2Error resetCode() {
		Http2Error code = (this.parts != null) ? this.parts.resetCode() : null;
		return (code == null || MISLEADING_RESETS.contains(code)) ? Http2Error.INTERNAL_ERROR : code;
	}

	private Mono<Void> clientDisconnected() {
		closeConnection(SignalType.CANCEL);
		return Mono.never();
	}

	/** The server cancels the request's Mono once the connection has closed. */
	private void closeConnection(SignalType signal) {
		this.dispatcher.abort(signal);
		if (isHttp10() && this.channel.isActive()) {
			// HTTP/1.0 has no chunks, so only a TCP reset marks a truncated body.
			this.channel.config().setOption(ChannelOption.SO_LINGER, 0);
		}
		Channels.close(this.channel.flush());
	}

}
