package dev.stoma.internal.upstream;

import java.math.BigInteger;
import java.util.stream.Collectors;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/** Honours {@code Max-Forwards} on OPTIONS and TRACE (RFC 9110, section 7.6.2). */
final class MaxForwards {

	private MaxForwards() {
	}

	/** The gateway's own answer if the request may go no further, or else null. */
	static @Nullable GatewayResponse finalAnswer(Exchange exchange) {
		GatewayRequest request = exchange.request();
		if (remaining(request.method(), MessageParts.of(request).headers()) != 0) {
			return null;
		}
		String allowed = exchange.route()
			.methods()
			.stream()
			.filter((method) -> !method.equals("TRACE"))
			.sorted()
			.collect(Collectors.joining(", "));
		if (request.method().equals("OPTIONS")) {
			return allowed.isEmpty() ? GatewayResponse.of(200) : GatewayResponse.of(200).header("Allow", allowed);
		}
		// An echo would show credentials, and what the policies have added.
		return exchange
			.errorResponse(new GatewayException(405, "method_not_allowed", "The gateway itself does not answer TRACE")
				.header("Allow", exchange.route().methods().isEmpty() ? "OPTIONS" : allowed));
	}

	/** Counts this hop in the headers that are about to be sent. */
	static void decrement(String method, HttpHeaders headers) {
		int remaining = remaining(method, headers);
		if (remaining > 0) {
			headers.setInt("Max-Forwards", remaining - 1);
		}
	}

	/** The number of hops left, or -1 if the request sets no limit. */
	private static int remaining(String method, HttpHeaders headers) {
		String value = (method.equals("OPTIONS") || method.equals("TRACE")) ? headers.get(HttpHeaderNames.MAX_FORWARDS)
				: null;
		if (value == null || value.isEmpty() || !value.chars().allMatch((c) -> c >= '0' && c <= '9')) {
			return -1;
		}
		return new BigInteger(value).min(BigInteger.valueOf(Integer.MAX_VALUE)).intValue();
	}

}
