package dev.stoma.internal.web;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.SpringHeaders;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;
import reactor.netty.http.server.HttpServerResponse;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.server.reactive.AbstractServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;

/**
 * Writes a response. It goes straight to Reactor Netty, unless an earlier filter has
 * decorated the response or the server is another one.
 */
final class ResponseWriter {

	private static final String PLAIN_RESPONSE = "org.springframework.http.server.reactive.ReactorServerHttpResponse";

	/** Spring's writer fetches 128 pieces ahead, however large, for each slow reader. */
	private static final int SLICE = 8 * 1024;

	private final Duration sendTimeout;

	ResponseWriter(Duration sendTimeout) {
		this.sendTimeout = sendTimeout;
	}

	Mono<Void> write(GatewayResponse response, RouteDispatcher delivery) {
		Exchange exchange = delivery.exchange();
		ServerHttpResponse server = exchange.serverExchange().getResponse();
		MessageParts parts = MessageParts.of(response);
		int status = response.status();
		boolean head = exchange.call().inbound().method().equals("HEAD");
		boolean bodyless = head || status < 200 || status == 204 || status == 205 || status == 304;
		frame(response, head, bodyless);
		parts.headers().set(exchange.call().services().requestIdHeader(), exchange.requestId());

		boolean plain = server.getClass().getName().equals(PLAIN_RESPONSE);
		Channel channel = exchange.call().inbound().channel();
		HttpServerResponse netty = (channel != null
				&& (server instanceof AbstractServerHttpResponse || server instanceof ServerHttpResponseDecorator))
						? ServerHttpResponseDecorator.getNativeResponse(server) : null;
		if (netty != null && netty.hasSentHeaders()) {
			// The server has answered by itself, as it does when a body's framing is
			// broken.
			delivery.abort(SignalType.CANCEL);
			return Mono.empty();
		}
		server.setStatusCode(HttpStatusCode.valueOf(status));
		if (netty == null || channel == null) {
			SpringHeaders.copy(parts.headers(), server);
			return bodyless ? server.setComplete() : writeThroughSpring(server, parts.payload(), delivery);
		}
		NettyResponse wire = new NettyResponse(netty, channel, delivery, this.sendTimeout);
		wire.prepare(parts, bodyless);
		if (parts.tunnel() != null && status == 101) {
			return server.setComplete().then(wire.switchProtocols(parts.tunnel()));
		}
		if (bodyless) {
			return server.setComplete();
		}
		// Committing runs other filters' hooks, such as Spring Security's headers, and
		// sends nothing.
		return plain ? server.setComplete().then(wire.send(parts))
				: writeThroughSpring(server, parts.payload(), delivery).onErrorResume(wire::abort);
	}

	/** Makes {@code Content-Length} tell the truth, whatever a policy did to it. */
	private static void frame(GatewayResponse response, boolean head, boolean bodyless) {
		MessageParts parts = MessageParts.of(response);
		HttpHeaders headers = parts.headers();
		long length = parts.payload().length();
		headers.remove(HttpHeaderNames.TRANSFER_ENCODING);
		if (bodyless) {
			if (!head && response.status() != 304) {
				headers.remove(HttpHeaderNames.CONTENT_LENGTH);
			}
		}
		else if (length < 0) {
			headers.remove(HttpHeaderNames.CONTENT_LENGTH);
		}
		else {
			String text = Long.toString(length);
			if (!text.equals(headers.get(HttpHeaderNames.CONTENT_LENGTH))) {
				headers.set(HttpHeaderNames.CONTENT_LENGTH, text);
			}
		}
	}

	private static Mono<Void> writeThroughSpring(ServerHttpResponse server, Payload payload, RouteDispatcher delivery) {
		AtomicLong sent = new AtomicLong();
		delivery.sent(sent::get);
		boolean small = payload.length() >= 0 && payload.length() <= Payload.PIECE;
		// Heap copies, since a decorator may drop them.
		Flux<DataBuffer> body = payload.chunks()
			.concatMapIterable((piece) -> small ? List.of(ByteBuffer.wrap(piece)) : slices(piece), 1)
			.doOnNext((slice) -> sent.addAndGet(slice.remaining()))
			.map(server.bufferFactory()::wrap);
		if (payload.length() >= 0) {
			return server.writeWith(body);
		}
		// Spring holds the headers back until the first piece, so that one is empty.
		return server.writeWith(body.startWith(Mono.fromSupplier(() -> server.bufferFactory().wrap(new byte[0]))));
	}

	private static List<ByteBuffer> slices(byte[] piece) {
		List<ByteBuffer> slices = new ArrayList<>();
		for (int from = 0; from < piece.length; from += SLICE) {
			slices.add(ByteBuffer.wrap(piece, from, Math.min(SLICE, piece.length - from)).slice());
		}
		return slices;
	}

}
