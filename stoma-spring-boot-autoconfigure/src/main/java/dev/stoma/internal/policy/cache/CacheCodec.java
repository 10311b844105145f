package dev.stoma.internal.policy.cache;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;

import dev.stoma.store.CacheValue;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Format version 1 of the values in a shared store: a first line that says what follows,
 * then lines of Latin-1 text, an empty line, and any body.
 */
final class CacheCodec {

	private CacheCodec() {
	}

	static byte[] encode(StoredResponse response) {
		ResponseHead head = response.head();
		StringBuilder text = new StringBuilder("response/1 " + head.status() + " " + head.requestTime() + " "
				+ head.responseTime() + " " + response.body().length + "\n");
		head.headers()
			.forEach((header) -> text.append(header.getKey()).append(": ").append(header.getValue()).append('\n'));
		if (response.revision() != null) {
			text.append(StoredHeaders.REVISION).append(": ").append(response.revision()).append('\n');
		}
		byte[] start = text.append('\n').toString().getBytes(StandardCharsets.ISO_8859_1);
		return ByteBuffer.allocate(start.length + response.body().length).put(start).put(response.body()).array();
	}

	static byte[] encode(VariantIndex index) {
		return ("variants/1 " + index.keepUntil() + "\n" + String.join("\n", index.names()) + "\n\n")
			.getBytes(StandardCharsets.ISO_8859_1);
	}

	/** The value, or null if it is damaged or in another format. */
	static @Nullable CacheValue decode(byte[] bytes, Freshness.Defaults defaults) {
		int end = 0;
		while (end + 1 < bytes.length && (bytes[end] != '\n' || bytes[end + 1] != '\n')) {
			end++;
		}
		if (end + 1 >= bytes.length) {
			return null;
		}
		List<String> lines = List.of(new String(bytes, 0, end, StandardCharsets.ISO_8859_1).split("\n", -1));
		String[] first = lines.get(0).split(" ", -1);
		List<String> rest = lines.subList(1, lines.size());
		try {
			if (first[0].equals("variants/1") && first.length == 2 && !rest.isEmpty() && Vary.canMatch(rest)) {
				return new VariantIndex(rest, Long.parseLong(first[1]));
			}
			boolean whole = first[0].equals("response/1") && first.length == 5
					&& Storability.isStorableStatus(Integer.parseInt(first[1]))
					&& Integer.parseInt(first[4]) == bytes.length - end - 2;
			return whole ? response(first, rest, Arrays.copyOfRange(bytes, end + 2, bytes.length), defaults) : null;
		}
		catch (IllegalArgumentException ex) {
			return null;
		}
	}

	private static StoredResponse response(String[] first, List<String> lines, byte[] body,
			Freshness.Defaults defaults) {
		HttpHeaders headers = new DefaultHttpHeaders();
		for (String line : lines) {
			int colon = line.indexOf(": ");
			Assert.isTrue(colon > 0, "Not a header");
			headers.add(line.substring(0, colon), line.substring(colon + 2));
		}
		String revision = headers.get(StoredHeaders.REVISION);
		headers.remove(StoredHeaders.REVISION);
		ResponseHead head = ResponseHead.of(Integer.parseInt(first[1]), headers, Long.parseLong(first[2]),
				Long.parseLong(first[3]));
		return new StoredResponse(head, Freshness.of(head, defaults), body, revision);
	}

}
