package dev.stoma.internal.support.http;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;

/** Removes hop-by-hop headers (RFC 9110, 7.6.1). */
public final class HopByHop {

	private HopByHop() {
	}

	/** Whether a header always stops at the next hop. Allocates nothing. */
	public static boolean isStandard(CharSequence name) {
		return switch (name.length()) {
			case 2 -> is(name, "te");
			case 7 -> is(name, "upgrade");
			case 10 -> is(name, "connection") || is(name, "keep-alive");
			case 14 -> is(name, "http2-settings");
			case 16 -> is(name, "proxy-connection");
			case 17 -> is(name, "transfer-encoding");
			case 18 -> is(name, "proxy-authenticate");
			case 19 -> is(name, "proxy-authorization");
			default -> false;
		} || AsciiString.regionMatchesAscii(name, true, 0, "x-http2-", 0, 8);
	}

	/** The further headers that the sender's {@code Connection} names. */
	public static List<String> named(HttpHeaders headers) {
		Iterator<? extends CharSequence> lines = headers.valueCharSequenceIterator(HttpHeaderNames.CONNECTION);
		if (!lines.hasNext() || (is(lines.next(), "keep-alive") && !lines.hasNext())) {
			return List.of();
		}
		return HeaderText.tokens(headers.getAll(HttpHeaderNames.CONNECTION));
	}

	/** Removes them all, in place. */
	public static void strip(HttpHeaders headers) {
		for (String name : named(headers)) {
			if (!name.equals("content-length")) {
				headers.remove(name);
			}
		}
		List<CharSequence> found = new ArrayList<>(2);
		for (Iterator<Map.Entry<CharSequence, CharSequence>> all = headers.iteratorCharSequence(); all.hasNext();) {
			CharSequence name = all.next().getKey();
			if (isStandard(name)) {
				found.add(name);
			}
		}
		found.forEach(headers::remove);
	}

	private static boolean is(CharSequence name, String expected) {
		return AsciiString.contentEqualsIgnoreCase(name, expected);
	}

}
