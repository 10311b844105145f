package dev.stoma.internal.support.http;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import io.netty.handler.codec.http.HttpHeaders;

import org.springframework.http.HttpCookie;

/**
 * Reads and writes {@code Cookie} headers. Unlike Netty's decoder, it drops no odd
 * cookie.
 */
public final class Cookies {

	private Cookies() {
	}

	/** The names and unquoted values, in the order sent. */
	public static Stream<Map.Entry<String, String>> pairs(List<String> lines) {
		return lines.stream()
			.flatMap((line) -> Arrays.stream(line.split(";", -1)))
			.filter((pair) -> pair.indexOf('=') > 0)
			.map((pair) -> {
				int equals = pair.indexOf('=');
				String value = pair.substring(equals + 1).trim();
				boolean quoted = value.length() > 1 && value.startsWith("\"") && value.endsWith("\"");
				return Map.entry(pair.substring(0, equals).trim(),
						quoted ? value.substring(1, value.length() - 1) : value);
			});
	}

	/** The lines as one, without the cookies of this name; empty if none is left. */
	public static Optional<String> remove(List<String> lines, String name) {
		return lines.stream()
			.flatMap((line) -> Arrays.stream(line.split(";", -1)))
			.map(String::trim)
			.filter((pair) -> !pair.isEmpty() && !pair.split("=", 2)[0].trim().equals(name))
			.reduce((first, second) -> first + "; " + second);
	}

	/** Adds cookies to a request's headers, in place of any with the same names. */
	public static void put(HttpHeaders headers, List<HttpCookie> cookies) {
		if (!cookies.isEmpty()) {
			List<String> lines = headers.getAll("Cookie");
			for (HttpCookie cookie : cookies) {
				lines = remove(lines, cookie.getName()).stream().toList();
			}
			headers.set("Cookie",
					Stream.concat(lines.stream(), cookies.stream().map((cookie) -> HeaderText.clean(cookie.toString())))
						.collect(Collectors.joining("; ")));
		}
	}

}
