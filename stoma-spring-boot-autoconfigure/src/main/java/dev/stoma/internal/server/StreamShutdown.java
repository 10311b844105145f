package dev.stoma.internal.server;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

import dev.stoma.internal.hooks.ServerPipeline;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.channel.Channels;
import dev.stoma.internal.support.http.Grpc;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Ends responses that have no end of their own when shutdown asks for it, each in the way
 * that makes its client connect again. Other responses are left to finish.
 */
public final class StreamShutdown {

	private static final long EVENT_PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(1);

	private StreamShutdown() {
	}

	/**
	 * Prepares a response of unknown length, if it is an event stream or a gRPC call's.
	 */
	public static void watch(ClientConnection connection, MessageParts response) {
		String type = HeaderText.mediaType(response.headers().get(HttpHeaderNames.CONTENT_TYPE));
		if (type.equals("text/event-stream")) {
			replaceBody(response, endBetweenEvents(connection, response));
		}
		else if (Grpc.isNative(type)) {
			replaceBody(response, endWithUnavailable(connection, response));
		}
		else if (Grpc.isAny(type)) {
			// gRPC-Web has its status in the body, which may be in the middle of a
			// message.
			replaceBody(response,
					response.payload()
						.take()
						.takeUntilOther(connection.streamDeadline()
							.then(Mono.error(() -> new IllegalStateException("The gateway is shutting down")))));
		}
	}

	/** Prepares a connection that has been sent a 101 with these headers. */
	public static void watchTunnel(Channel channel, HttpHeaders headers) {
		ClientConnection connection = ClientConnection.of(channel);
		if (connection == null) {
			return;
		}
		WebSocketShutdown webSocket = new WebSocketShutdown();
		boolean framed = headers.containsValue(HttpHeaderNames.UPGRADE, HttpHeaderValues.WEBSOCKET, true)
				&& ServerPipeline.addBeforeHttpCodec(channel, webSocket);
		connection.streamDeadline().subscribe(null, null, framed ? webSocket::goAway : () -> Channels.close(channel));
	}

	private static void replaceBody(MessageParts response, Flux<ByteBuf> body) {
		Payload original = response.payload();
		response.payload(Payload.of(body, Payload.UNKNOWN_LENGTH, original::release, original.account()));
	}

	private static Flux<ByteBuf> endWithUnavailable(ClientConnection connection, MessageParts response) {
		AtomicBoolean cut = new AtomicBoolean();
		Supplier<HttpHeaders> trailers = response.trailers();
		response.trailers(() -> cut.get() ? Grpc.status(new DefaultHttpHeaders(), 503, "The gateway is shutting down")
				: (trailers != null) ? trailers.get() : EmptyHttpHeaders.INSTANCE);
		return response.payload()
			.take()
			.takeUntilOther(connection.streamDeadline().doOnSuccess((due) -> cut.set(true)));
	}

	/** If no event ends in time, the response breaks off rather than seem complete. */
	private static Flux<ByteBuf> endBetweenEvents(ClientConnection connection, MessageParts response) {
		EventBoundary boundary = new EventBoundary(response.headers().contains(HttpHeaderNames.CONTENT_ENCODING));
		Mono<Void> end = connection.streamDeadline().then(Mono.defer(() -> {
			boundary.wanted = true;
			return boundary.isReached() ? Mono.empty() : connection.delay(EVENT_PATIENCE_NANOS)
				.then(Mono.error(new IllegalStateException("The gateway is shutting down")));
		}));
		return response.payload()
			.take()
			.doOnNext(boundary::read)
			.takeUntil((chunk) -> boundary.isReached())
			.takeUntilOther(end);
	}

	/** Knows whether the bytes so far end in the blank line that ends an event. */
	private static final class EventBoundary {

		private final boolean encoded;

		private volatile int lastBytes = 0x0a0a;

		private volatile boolean wanted;

		EventBoundary(boolean encoded) {
			this.encoded = encoded;
		}

		void read(ByteBuf chunk) {
			int last = this.lastBytes;
			for (int i = Math.max(chunk.readerIndex(), chunk.writerIndex() - 3); i < chunk.writerIndex(); i++) {
				last = (last << 8) | chunk.getUnsignedByte(i);
			}
			this.lastBytes = last;
		}

		boolean isReached() {
			int last = this.lastBytes;
			return this.wanted && !this.encoded
					&& ((last & 0xffff) == 0x0a0a || (last & 0xffff) == 0x0d0d || (last & 0xffffff) == 0x0a0d0a);
		}

	}

}
