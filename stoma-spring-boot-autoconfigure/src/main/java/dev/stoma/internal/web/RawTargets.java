package dev.stoma.internal.web;

import java.nio.charset.StandardCharsets;

import dev.stoma.internal.hooks.ServerPipeline;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.message.NativeRequests;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http.HttpRequest;
import reactor.netty.Connection;
import reactor.netty.http.server.HttpServerRequest;

/**
 * Browsers leave characters such as <code>|{}^</code> raw in a target. WebFlux refuses
 * them before any filter runs, so they are percent-encoded as the request arrives.
 */
final class RawTargets {

	private RawTargets() {
	}

	/** Runs for each request, just before it is passed down the pipeline. */
	static void inspect(Connection connection) {
		if (!(connection instanceof HttpServerRequest request)) {
			return;
		}
		String target = request.uri();
		int start = target.startsWith("/") ? 0 : target.indexOf('/', target.indexOf("//") + 2);
		if (start < 0) {
			return;
		}
		String rest = target.substring(start);
		String encoded = RequestTargets.encodeIllegal(rest, StandardCharsets.ISO_8859_1);
		if (!encoded.equals(rest)) {
			NativeRequests.rememberTarget(connection, rest);
			ServerPipeline.addBeforeApplication(connection.channel(), new ChannelInboundHandlerAdapter() {

				@Override
				public void channelRead(ChannelHandlerContext context, Object message) {
					if (message instanceof HttpRequest head) {
						head.setUri(target.substring(0, start) + encoded);
						context.pipeline().remove(this);
					}
					context.fireChannelRead(message);
				}

			});
		}
	}

}
