package dev.stoma.internal.exchange;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;

import org.springframework.http.HttpCookie;

/**
 * The cookies that are for the gateway alone. A browser sends them with every request to
 * the host, so they are taken out on all routes.
 *
 * @param names each also stands for {@code name.anything}, and for both with
 * {@code __Host-} in front
 */
public record ReservedCookies(List<String> names) {

	private static final String HOST_PREFIX = "__Host-";

	/** Removes them from the headers. Other cookies keep their text and order. */
	List<HttpCookie> takeFrom(HttpHeaders headers) {
		if (this.names.isEmpty() || !headers.contains(HttpHeaderNames.COOKIE)) {
			return List.of();
		}
		List<HttpCookie> taken = new ArrayList<>(2);
		List<String> kept = new ArrayList<>(0);
		for (String line : headers.getAll(HttpHeaderNames.COOKIE)) {
			String rest = takeFrom(line, taken);
			if (!rest.isEmpty()) {
				kept.add(rest);
			}
		}
		if (!taken.isEmpty()) {
			headers.remove(HttpHeaderNames.COOKIE);
			kept.forEach((line) -> headers.add(HttpHeaderNames.COOKIE, line));
		}
		return Collections.unmodifiableList(taken);
	}

	private String takeFrom(String line, List<HttpCookie> taken) {
		StringBuilder kept = new StringBuilder(0);
		for (String pair : (line.indexOf(';') >= 0) ? line.split(";", -1) : new String[] { line }) {
			int equals = pair.indexOf('=');
			String name = pair.substring(0, Math.max(equals, 0)).trim();
			if (isReserved(name)) {
				taken.add(new HttpCookie(name, pair.substring(equals + 1).trim()));
			}
			else {
				kept.append(kept.isEmpty() ? "" : ";").append(pair);
			}
		}
		return kept.toString().trim();
	}

	private boolean isReserved(String name) {
		int start = name.startsWith(HOST_PREFIX) ? HOST_PREFIX.length() : 0;
		for (String reserved : this.names) {
			int end = start + reserved.length();
			if (name.startsWith(reserved, start) && (end == name.length() || name.charAt(end) == '.')) {
				return true;
			}
		}
		return false;
	}

}
