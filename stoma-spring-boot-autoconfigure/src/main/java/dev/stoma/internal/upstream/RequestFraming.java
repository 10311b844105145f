package dev.stoma.internal.upstream;

import dev.stoma.internal.exchange.Exchange;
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
		return new DefaultHttpHeaders().add(HOST, host).add(source.copy().remove(HOST));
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

	static void addConnectionHeaders(HttpHeaders headers, Exchange exchange, boolean http2) {
		if (exchange.request().isUpgrade() && !http2) {
			headers.set(HttpHeaderNames.CONNECTION, "Upgrade").set(HttpHeaderNames.UPGRADE, HttpHeaderValues.WEBSOCKET);
		}
		else if (http2 && exchange.shared()
			.inbound()
			.headers()
			.containsValue(HttpHeaderNames.TE, HttpHeaderValues.TRAILERS, true)) {
			// gRPC servers require "TE: trailers".
			headers.set(HttpHeaderNames.TE, HttpHeaderValues.TRAILERS);
		}
	}

}
