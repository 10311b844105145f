package dev.stoma;

import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.body.ContentCodings;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

/**
 * A buffered, decompressed body, parsed at most once.
 */
final class DecodedBody {

	private final byte[] bytes;

	private final @Nullable String contentType;

	private final BufferBudget.Account account;

	private boolean parsed;

	private @Nullable Object tree;

	DecodedBody(byte[] bytes, @Nullable String contentType, BufferBudget.Account account) {
		this.bytes = bytes;
		this.contentType = contentType;
		this.account = account;
	}

	byte[] bytes() {
		return this.bytes;
	}

	String text() {
		return ContentCodings.text(this.bytes, this.contentType);
	}

	/** Roughly the heap that the tree will take: from twice to fifty times its text. */
	private static long treeSize(String json) {
		long size = 2L * json.length();
		for (int i = 0; i < json.length(); i++) {
			char c = json.charAt(i);
			i = (c == '"') ? endOfString(json, i) : i;
			size += switch (c) {
				case '{' -> 160;
				case '[', '.', 'E' -> 96;
				case ':', 'e' -> 32;
				case '"', ',' -> 20;
				default -> 0;
			};
		}
		return size;
	}

	private static int endOfString(String json, int start) {
		for (int end = json.indexOf('"', start + 1); end >= 0; end = json.indexOf('"', end + 1)) {
			int backslashes = 0;
			while (json.charAt(end - 1 - backslashes) == '\\') {
				backslashes++;
			}
			if (backslashes % 2 == 0) {
				return end;
			}
		}
		return json.length();
	}

	synchronized <T> @Nullable T json(Class<T> type) {
		if (!this.parsed) {
			String text = text();
			// Capped, so that a body within its policy's limit fits when it comes alone.
			this.account.charge(Math.min(treeSize(text), this.account.capacity() / 2));
			this.tree = Json.parse(text);
			this.parsed = true;
		}
		return (type == Object.class || type.isInstance(this.tree)) ? type.cast(this.tree) : Json.bind(text(), type);
	}

}
