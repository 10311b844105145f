package dev.stoma.internal.upstream;

import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.Grpc;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.Upgrades;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;

/** Sets the headers that concern one hop: the host, the framing and the connection. */
final class RequestFraming {

	private static final AsciiString HOST = AsciiString.cached("Host");

	private static final AsciiString CONTENT_LENGTH = AsciiString.cached("Content-Length");

	private RequestFraming() {
	}

	/** A copy with this {@code Host}, which RFC 9110 wants on the first line. */
	static HttpHeaders withHostFirst(HttpHeaders source, CharSequence host) {
		HttpHeaders copy = source.copy();
		Iterator<Map.Entry<CharSequence, CharSequence>> lines = copy.iteratorCharSequence();
		Map.Entry<CharSequence, CharSequence> first = lines.hasNext() ? lines.next() : null;
		if (first != null && HOST.contentEquals(first.getKey()) && copy.getAll(HOST).size() == 1) {
			// As nearly every client sends it, which saves a second copy.
			first.setValue(host);
			return copy;
		}
		return new DefaultHttpHeaders().add(HOST, host).add(copy.remove(HOST));
	}

	/** Sets {@code Content-Length} or {@code Transfer-Encoding} from the real body. */
	static void setFramingHeaders(HttpHeaders headers, long length) {
		if (length < 0) {
			headers.remove(CONTENT_LENGTH).set(HttpHeaderNames.TRANSFER_ENCODING, HttpHeaderValues.CHUNKED);
			return;
		}
		headers.remove(HttpHeaderNames.TRANSFER_ENCODING);
		if (length > 0 || headers.contains(CONTENT_LENGTH)) {
			headers.set(CONTENT_LENGTH, Long.toString(length));
		}
	}

	/**
	 * The length to state for a request's body, or -1 for chunks, which trailers need.
	 */
	static long framedLength(MessageParts request) {
		Supplier<HttpHeaders> trailers = request.trailers();
		boolean mayHaveTrailers = trailers != null && (request.payload().bytes() == null || !trailers.get().isEmpty());
		return mayHaveTrailers ? Payload.UNKNOWN_LENGTH : request.payload().length();
	}

	static void addConnectionHeaders(HttpHeaders headers, Exchange exchange, boolean http2,
			List<String> allowedUpgrades) {
		List<String> upgrades = (exchange.request().isUpgrade() && !http2)
				? Upgrades.among(exchange.request().upgrades(), allowedUpgrades) : List.of();
		if (!upgrades.isEmpty()) {
			headers.set(HttpHeaderNames.CONNECTION, "Upgrade")
				.set(HttpHeaderNames.UPGRADE, String.join(", ", upgrades));
		}
		else if (http2 && (exchange.shared()
			.inbound()
			.headers()
			.containsValue(HttpHeaderNames.TE, HttpHeaderValues.TRAILERS, true)
				|| Grpc.isNative(HeaderText.mediaType(headers.get(HttpHeaderNames.CONTENT_TYPE))))) {
			// gRPC servers require "TE: trailers", which a browser cannot send.
			headers.set(HttpHeaderNames.TE, HttpHeaderValues.TRAILERS);
		}
	}

}
