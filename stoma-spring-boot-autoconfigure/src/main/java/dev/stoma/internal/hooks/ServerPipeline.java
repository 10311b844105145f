package dev.stoma.internal.hooks;

import java.net.InetSocketAddress;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpServerUpgradeHandler;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http2.Http2FrameCodec;
import io.netty.handler.codec.http2.Http2StreamFrame;
import io.netty.handler.ssl.ApplicationProtocolNegotiationHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.util.AttributeKey;
import org.jspecify.annotations.Nullable;
import reactor.netty.NettyPipeline;
import reactor.netty.http.server.HttpServerRequest;

/**
 * The places in Reactor Netty's server pipeline at which the gateway adds handlers. A
 * method that returns false has not found its place, and has changed nothing.
 */
public final class ServerPipeline {

	private static final AttributeKey<InetSocketAddress> PROXIED_ADDRESS = AttributeKey
		.valueOf("remoteAddressFromProxyProtocol");

	private ServerPipeline() {
	}

	/** Adds a handler that sees a connection's raw bytes, or a stream's raw frames. */
	public static void addFirst(Channel channel, ChannelHandler handler) {
		channel.pipeline().addFirst(handler);
	}

	/** Adds a handler that sees an HTTP/1 connection's bytes, without their TLS. */
	public static boolean addBeforeHttpCodec(Channel channel, ChannelHandler handler) {
		return addBefore(channel, channel.pipeline().context(HttpServerCodec.class), handler);
	}

	/**
	 * Adds a handler to a new connection, to see HTTP/1 messages next to the codec. If
	 * TLS chooses the version, it is added after the handshake. On HTTP/2 it is never
	 * added.
	 */
	public static boolean addAfterHttpCodec(Channel channel, ChannelHandler handler) {
		ChannelPipeline pipeline = channel.pipeline();
		ChannelHandlerContext codec = pipeline.context(HttpServerCodec.class);
		if (codec != null) {
			pipeline.addAfter(codec.name(), null, handler);
			return true;
		}
		return isHttp2(channel) || addBefore(channel, pipeline.context(ApplicationProtocolNegotiationHandler.class),
				new ChannelInboundHandlerAdapter() {

					@Override
					public void userEventTriggered(ChannelHandlerContext context, Object event) {
						// This adds the codec.
						context.fireUserEventTriggered(event);
						if (event instanceof SslHandshakeCompletionEvent handshake && handshake.isSuccess()
								&& !context.isRemoved()) {
							pipeline.remove(this);
							addAfterHttpCodec(channel, handler);
						}
					}

				});
	}

	/** Adds a handler that sees HTTP/1 requests before pipelined ones are queued. */
	public static boolean addBeforeRequestQueue(Channel channel, ChannelHandler handler) {
		return addBefore(channel, channel.pipeline().context(NettyPipeline.HttpTrafficHandler), handler);
	}

	/** Adds a handler that sees a request just before WebFlux does. */
	public static boolean addBeforeApplication(Channel channel, ChannelHandler handler) {
		return addBefore(channel, channel.pipeline().context(NettyPipeline.ReactiveBridge), handler);
	}

	/**
	 * Adds a handler that sees every message as it is written, on a client's channel or
	 * an upstream's. Reactor Netty writes from the last handler's place, so that one sees
	 * too few.
	 */
	public static void addBeforeLast(Channel channel, ChannelHandler handler) {
		addBefore(channel, channel.pipeline().lastContext(), handler);
	}

	/** Puts a handler of bytes in the place of the HTTP/1 codec, after a 101. */
	public static boolean replaceHttpCodec(Channel channel, ChannelHandler handler) {
		ChannelHandlerContext codec = channel.pipeline().context(HttpServerCodec.class);
		if (codec == null) {
			return false;
		}
		// In this order, so that the handler gets the bytes that the codec still holds.
		channel.pipeline().addAfter(codec.name(), null, handler).remove(codec.handler());
		return true;
	}

	public static boolean isHttp2(Channel connection) {
		return connection.pipeline().get(Http2FrameCodec.class) != null;
	}

	/**
	 * Passes a request on, round the handler that takes up offers of h2c if there is one.
	 */
	public static void passH2cUpgrade(ChannelHandlerContext context, HttpRequest request) {
		ChannelHandlerContext upgrade = context.pipeline().context(HttpServerUpgradeHandler.class);
		((upgrade != null) ? upgrade : context).fireChannelRead(request);
	}

	/** Closes a connection, whatever its handlers would wait for. */
	public static void closeSocket(Channel connection) {
		ChannelHandlerContext first = connection.pipeline().firstContext();
		if (first != null) {
			first.close();
		}
	}

	/**
	 * Gives the client's address to the application, in the attribute that Reactor Netty
	 * fills from a PROXY header. It clears that once a connection or a stream has read
	 * it.
	 */
	public static void setRemoteAddress(Channel connection, InetSocketAddress client) {
		connection.attr(PROXIED_ADDRESS).set(client);
	}

	/**
	 * Has the server's encoder use this coding. It reads {@code Accept-Encoding} as it
	 * writes, and by itself may pick a coding that the client has refused.
	 */
	public static void chooseCoding(HttpServerRequest request, String coding) {
		request.requestHeaders().set(HttpHeaderNames.ACCEPT_ENCODING, coding);
	}

	/**
	 * Whether this is Netty's stand-in for a request whose first line it could not read.
	 */
	public static boolean isUnreadable(HttpServerRequest request) {
		return request.uri().equals("/bad-request") && request.version().equals(HttpVersion.HTTP_1_0);
	}

	/**
	 * Writes a frame on an HTTP/2 stream, past the handlers that expect HTTP messages.
	 */
	public static void writeFrame(Channel stream, Http2StreamFrame frame) {
		ChannelHandlerContext first = stream.pipeline().firstContext();
		if (first != null) {
			first.writeAndFlush(frame).addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
		}
	}

	private static boolean addBefore(Channel channel, @Nullable ChannelHandlerContext place, ChannelHandler handler) {
		if (place != null) {
			channel.pipeline().addBefore(place.name(), null, handler);
		}
		return place != null;
	}

}
