package dev.stoma.internal.support.http;

import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;

import org.springframework.http.server.reactive.ServerHttpResponse;

/**
 * Copies headers between Spring's messages and Netty's.
 */
public final class SpringHeaders {

	private SpringHeaders() {
	}

	/** A copy that is fit to send: cleaned, and without hop-by-hop headers. */
	public static HttpHeaders toWire(org.springframework.http.HttpHeaders headers) {
		HttpHeaders copy = new DefaultHttpHeaders();
		headers.forEach((name, values) -> values.stream()
			.filter(Objects::nonNull)
			.forEach((value) -> copy.add(name, HeaderText.clean(value))));
		HopByHop.strip(copy);
		return copy;
	}

	/** Puts headers on a response, in place of those that filters have set. */
	public static void copy(HttpHeaders headers, ServerHttpResponse target) {
		Set<String> seen = new HashSet<>();
		for (Map.Entry<String, String> header : headers) {
			if (seen.add(header.getKey().toLowerCase(Locale.ROOT)) && !accumulates(header.getKey())) {
				target.getHeaders().set(header.getKey(), header.getValue());
			}
			else {
				target.getHeaders().add(header.getKey(), header.getValue());
			}
		}
	}

	/** Whether an earlier filter's value of this header stays beside the response's. */
	public static boolean accumulates(CharSequence name) {
		return HttpHeaderNames.SET_COOKIE.contentEqualsIgnoreCase(name)
				|| HttpHeaderNames.VARY.contentEqualsIgnoreCase(name);
	}

}
