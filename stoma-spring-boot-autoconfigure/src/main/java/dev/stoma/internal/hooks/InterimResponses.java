package dev.stoma.internal.hooks;

import java.nio.charset.StandardCharsets;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.handler.codec.http2.HttpConversionUtil;

/**
 * Writes 1xx responses below Reactor Netty, which takes any status but 100 for the final
 * one.
 */
public final class InterimResponses {

	private InterimResponses() {
	}

	/** Writes one on the channel's event loop, before the final response has begun. */
	public static void write(Channel channel, int status, HttpHeaders headers) {
		if (channel instanceof Http2StreamChannel) {
			Http2Headers frame = new DefaultHttp2Headers().status(Integer.toString(status));
			HttpConversionUtil.toHttp2Headers(headers, frame);
			ServerPipeline.writeFrame(channel, new DefaultHttp2HeadersFrame(frame, false));
			return;
		}
		// Past the codec too. It matches each response to a request, to know those for
		// HEAD.
		ChannelHandlerContext codec = channel.pipeline().context(HttpServerCodec.class);
		if (codec != null) {
			StringBuilder text = new StringBuilder("HTTP/1.1 ").append(HttpResponseStatus.valueOf(status))
				.append("\r\n");
			headers.forEach(
					(header) -> text.append(header.getKey()).append(": ").append(header.getValue()).append("\r\n"));
			codec.writeAndFlush(Unpooled.copiedBuffer(text.append("\r\n"), StandardCharsets.ISO_8859_1))
				.addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
		}
	}

}
