package dev.stoma.internal.server;

import javax.net.ssl.SSLException;

import dev.stoma.internal.hooks.ServerPipeline;
import dev.stoma.internal.support.channel.Channels;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler.Sharable;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http2.Http2Exception;

/**
 * Makes a protocol error or a broken TLS record end an HTTP/2 upload as a close does, for
 * the reason that {@link Http1Connection#exceptionCaught} gives.
 */
@Sharable
final class StreamFailureHandler extends ChannelInboundHandlerAdapter {

	private static final StreamFailureHandler INSTANCE = new StreamFailureHandler();

	private StreamFailureHandler() {
	}

	/** Watches the stream if its request may have a body. */
	static void install(Channel stream, HttpHeaders request) {
		if (request.contains(HttpHeaderNames.CONTENT_LENGTH) || request.contains(HttpHeaderNames.TRANSFER_ENCODING)) {
			ServerPipeline.addFirst(stream, INSTANCE);
		}
	}

	@Override
	public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
		if (error instanceof Http2Exception || error.getCause() instanceof SSLException) {
			// Later, so that Netty can first reset the stream with the error's own code.
			context.executor().execute(() -> Channels.close(context.channel()));
		}
		else {
			context.fireExceptionCaught(error);
		}
	}

}
