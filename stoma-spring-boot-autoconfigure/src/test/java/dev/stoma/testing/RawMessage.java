package dev.stoma.testing;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/**
 * A request or a response as it was on the wire. Text is Latin-1, so bytes survive.
 */
public final class RawMessage {

	public final String start;

	public final List<Map.Entry<String, String>> headers;

	public List<Map.Entry<String, String>> trailers = List.of();

	public byte[] body = new byte[0];

	public boolean complete = true;

	RawMessage(String start, List<Map.Entry<String, String>> headers) {
		this.start = start;
		this.headers = headers;
	}

	public String method() {
		return this.start.split(" ")[0];
	}

	public String target() {
		return this.start.split(" ")[1];
	}

	public int status() {
		return Integer.parseInt(target());
	}

	public List<String> all(String name) {
		return this.headers.stream().filter((h) -> h.getKey().equalsIgnoreCase(name)).map(Map.Entry::getValue).toList();
	}

	public @Nullable String header(String name) {
		return all(name).stream().findFirst().orElse(null);
	}

	public List<String> names() {
		return this.headers.stream().map((h) -> h.getKey().toLowerCase(Locale.ROOT)).toList();
	}

	public String text() {
		return new String(this.body, StandardCharsets.ISO_8859_1);
	}

}
