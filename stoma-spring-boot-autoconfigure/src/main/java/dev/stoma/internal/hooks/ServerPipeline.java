package dev.stoma.internal.hooks;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpServerCodec;
import org.jspecify.annotations.Nullable;
import reactor.netty.NettyPipeline;

/**
 * The places in Reactor Netty's server pipeline at which the gateway adds handlers. A
 * method that returns false has not found its place, and has changed nothing.
 */
public final class ServerPipeline {

	private ServerPipeline() {
	}

	/** Adds a handler that sees a connection's raw bytes, or a stream's raw frames. */
	public static void addFirst(Channel channel, ChannelHandler handler) {
		channel.pipeline().addFirst(handler);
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

	private static boolean addBefore(Channel channel, @Nullable ChannelHandlerContext place, ChannelHandler handler) {
		if (place != null) {
			channel.pipeline().addBefore(place.name(), null, handler);
		}
		return place != null;
	}

}
