package dev.stoma.internal.web;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.assembly.GatewayEnvironment;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.hooks.SpringInternals;
import dev.stoma.internal.server.ClientConnection;
import dev.stoma.internal.server.ServerCompression;
import dev.stoma.internal.server.StreamShutdown;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.DateHeader;
import dev.stoma.internal.support.http.SpringHeaders;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;
import reactor.netty.http.server.HttpServerRequest;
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

	/** Spring's writer fetches 128 buffers ahead, however large, for each slow reader. */
	private static final int SLICE = 8 * 1024;

	private final Duration sendTimeout;

	private final DateHeader date;

	ResponseWriter(GatewayEnvironment environment) {
		this.sendTimeout = environment.sendTimeout();
		this.date = new DateHeader(environment.clock());
	}

	Mono<Void> write(GatewayResponse response, RouteDispatcher dispatcher) {
		Exchange exchange = dispatcher.exchange();
		ServerHttpResponse server = exchange.serverExchange().getResponse();
		MessageParts parts = MessageParts.of(response);
		int status = GrpcErrors.convert(response, exchange.shared().inbound()) ? 200 : response.status();
		boolean head = exchange.shared().inbound().method().equals("HEAD");
		boolean bodyless = head || status < 200 || status == 204 || status == 205 || status == 304;
		setFramingHeaders(response, head, bodyless);
		parts.headers().set(exchange.shared().services().requestIdHeader(), exchange.requestId());
		this.date.addTo(parts.headers());

		boolean plain = SpringInternals.isUndecorated(server);
		Channel channel = exchange.shared().inbound().channel();
		HttpServerResponse netty = (channel != null
				&& (server instanceof AbstractServerHttpResponse || server instanceof ServerHttpResponseDecorator))
						? ServerHttpResponseDecorator.getNativeResponse(server) : null;
		if (netty != null && netty.hasSentHeaders()) {
			// Reactor Netty has already responded, as it does to malformed chunks.
			dispatcher.abort(SignalType.CANCEL);
			return Mono.empty();
		}
		server.setStatusCode(HttpStatusCode.valueOf(status));
		if (netty == null || channel == null) {
			SpringHeaders.copy(parts.headers(), server);
			return bodyless ? server.setComplete() : writeThroughSpring(server, parts.payload(), dispatcher);
		}
		NettyResponse wire = new NettyResponse(netty, channel, dispatcher, this.sendTimeout);
		ClientConnection connection = ClientConnection.of(channel);
		if (connection != null && !bodyless && parts.payload().length() < 0) {
			StreamShutdown.watch(connection, parts);
		}
		ServerCompression compression = (connection != null) ? connection.compression() : null;
		if (compression != null && netty instanceof HttpServerRequest request) {
			// After the hooks of earlier filters, which may still change the headers.
			server.beforeCommit(() -> Mono.fromRunnable(() -> compression.apply(request, netty, status)));
		}
		wire.prepare(parts, bodyless);
		if (parts.tunnel() != null && status == 101) {
			return server.setComplete().then(wire.switchProtocols(parts.tunnel()));
		}
		if (bodyless) {
			return server.setComplete();
		}
		// setComplete() sends nothing here, but runs other filters' beforeCommit hooks,
		// such as Spring Security's headers.
		return plain ? server.setComplete().then(wire.send(parts))
				: writeThroughSpring(server, parts.payload(), dispatcher).onErrorResume(wire::abort);
	}

	/** Sets {@code Content-Length} from the real body, whatever a policy did to it. */
	private static void setFramingHeaders(GatewayResponse response, boolean head, boolean bodyless) {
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

	private static Mono<Void> writeThroughSpring(ServerHttpResponse server, Payload payload,
			RouteDispatcher dispatcher) {
		AtomicLong sent = new AtomicLong();
		dispatcher.sent(sent::get);
		boolean small = payload.length() >= 0 && payload.length() <= Payload.PIECE;
		// Heap copies, since a decorator may drop them.
		Flux<DataBuffer> body = payload.chunks()
			.concatMapIterable((piece) -> small ? List.of(ByteBuffer.wrap(piece)) : slices(piece), 1)
			.doOnNext((slice) -> sent.addAndGet(slice.remaining()))
			.map(server.bufferFactory()::wrap);
		if (payload.length() >= 0) {
			return server.writeWith(body);
		}
		// Spring sends the headers with the first buffer, so start with an empty one.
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
