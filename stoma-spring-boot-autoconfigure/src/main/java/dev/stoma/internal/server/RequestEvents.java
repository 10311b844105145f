package dev.stoma.internal.server;

import java.net.InetSocketAddress;

import dev.stoma.internal.hooks.ServerPipeline;
import io.netty.channel.Channel;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.util.AttributeKey;
import org.jspecify.annotations.Nullable;
import reactor.netty.Connection;
import reactor.netty.ConnectionObserver;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

/**
 * Tells a {@link ClientConnection} when its requests start and end, and reports those
 * that were refused before the gateway saw them.
 */
public final class RequestEvents {

	/** Unset for a request that the server refused without starting it. */
	private static final AttributeKey<Progress> PROGRESS = AttributeKey.valueOf("stoma.progress");

	private RequestEvents() {
	}

	/** Notes that the request on this channel has reached the gateway's web filter. */
	public static void reachedGateway(@Nullable Channel channel) {
		if (channel != null) {
			channel.attr(PROGRESS).compareAndSet(Progress.STARTED, Progress.REACHED_GATEWAY);
		}
	}

	static void observe(Connection request, ConnectionObserver.State state) {
		boolean starts = state == ConnectionObserver.State.CONFIGURED;
		if (!(starts || state == ConnectionObserver.State.DISCONNECTING)
				|| !(request instanceof HttpServerResponse response)) {
			return;
		}
		Channel channel = request.channel();
		ClientConnection connection = ClientConnection.of(channel);
		if (connection == null) {
			return;
		}
		boolean stream = channel instanceof Http2StreamChannel;
		InetSocketAddress proxied = connection.proxiedClient();
		if (stream && proxied != null) {
			// Each stream uses the address up.
			connection.proxiedClient(proxied);
		}
		if (starts) {
			channel.attr(PROGRESS).set(Progress.STARTED);
			if (stream) {
				connection.requestStarted();
				if (request instanceof HttpServerRequest started) {
					StreamFailureHandler.install(channel, started.requestHeaders());
				}
			}
			return;
		}
		Progress progress = channel.attr(PROGRESS).getAndSet(null);
		if (progress != Progress.REACHED_GATEWAY && response.status().code() >= 400
				&& request instanceof HttpServerRequest refused) {
			connection.server.refusals.refused(ServerPipeline.isUnreadable(refused) ? null : refused, connection.peer(),
					response.status().code(), progress == null);
		}
		if (!stream) {
			connection.http1.responseEnded();
		}
		else if (progress != null) {
			connection.requestEnded();
		}
	}

	private enum Progress {

		STARTED, REACHED_GATEWAY

	}

}
