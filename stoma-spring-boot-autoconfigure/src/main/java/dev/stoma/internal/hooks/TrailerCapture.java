package dev.stoma.internal.hooks;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.AttributeKey;
import org.jspecify.annotations.Nullable;
import reactor.netty.Connection;
import reactor.netty.http.server.HttpServerRequest;

/** Keeps the trailers of one request, which Reactor Netty would discard. */
public final class TrailerCapture extends ChannelInboundHandlerAdapter {

	private static final AttributeKey<TrailerCapture> KEY = AttributeKey.valueOf("stoma.trailers");

	private final Connection request;

	private volatile HttpHeaders trailers = EmptyHttpHeaders.INSTANCE;

	private TrailerCapture(Connection request) {
		this.request = request;
	}

	/**
	 * Runs for each request, before any of its body is read. Netty gives an HTTP/2
	 * request {@code Transfer-Encoding} if it has a body of no stated length.
	 */
	public static void install(Connection connection) {
		if (connection instanceof HttpServerRequest request && mayHaveTrailers(request.requestHeaders())) {
			TrailerCapture capture = new TrailerCapture(connection);
			if (ServerPipeline.addBeforeApplication(connection.channel(), capture)) {
				connection.channel().attr(KEY).set(capture);
			}
		}
	}

	/** A gRPC request never has any, and is spared the cost. */
	private static boolean mayHaveTrailers(HttpHeaders headers) {
		return headers.contains(HttpHeaderNames.TRANSFER_ENCODING)
				&& !headers.get(HttpHeaderNames.CONTENT_TYPE, "").startsWith("application/grpc");
	}

	/** The capture of this request, or null if it can have no trailers. */
	public static @Nullable TrailerCapture of(Connection request) {
		TrailerCapture latest = request.channel().hasAttr(KEY) ? request.channel().attr(KEY).get() : null;
		return (latest != null && latest.request == request) ? latest : null;
	}

	/** The trailers, which are empty until the body has ended. */
	public HttpHeaders trailers() {
		return this.trailers;
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		if (message instanceof LastHttpContent last) {
			this.trailers = last.trailingHeaders();
			context.pipeline().remove(this);
		}
		context.fireChannelRead(message);
	}

}
