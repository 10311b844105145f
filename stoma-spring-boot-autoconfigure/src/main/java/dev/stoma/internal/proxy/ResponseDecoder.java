package dev.stoma.internal.proxy;

import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseDecoder;

/** Netty's decoder, told that responses to HEAD, and 1xx, 204 and 304, have no body. */
final class ResponseDecoder extends HttpResponseDecoder {

	static final int MAX_HEADERS = 64 * 1024;

	private final UpstreamChannel upstreamChannel;

	ResponseDecoder(UpstreamChannel upstreamChannel) {
		super(new HttpDecoderConfig().setMaxHeaderSize(MAX_HEADERS).setMaxChunkSize(Integer.MAX_VALUE));
		this.upstreamChannel = upstreamChannel;
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) throws Exception {
		this.upstreamChannel.bytesArrived();
		super.channelRead(context, message);
	}

	@Override
	protected boolean isContentAlwaysEmpty(HttpMessage message) {
		int status = ((HttpResponse) message).status().code();
		return status < 200 || status == 204 || status == 304 || this.upstreamChannel.isHeadRequest();
	}

	boolean hasLeftovers() {
		return actualReadableBytes() > 0;
	}

}
