package dev.stoma;

import dev.stoma.internal.support.BodyFault;
import dev.stoma.internal.support.BufferBudget;
import dev.stoma.internal.support.ContentCodings;
import dev.stoma.internal.support.Json;
import org.jspecify.annotations.Nullable;

/**
 * A buffered, decompressed body, parsed at most once.
 */
final class DecodedBody {

	/** A tree of maps and strings takes several times the room of its text. */
	private static final int TREE_BYTES_PER_BYTE = 6;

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

	synchronized <T> @Nullable T json(Class<T> type) {
		if (!this.parsed) {
			this.account.charge((long) this.bytes.length * TREE_BYTES_PER_BYTE);
			this.tree = Json.parse(text());
			this.parsed = true;
		}
		if (this.tree == null || type.isInstance(this.tree)) {
			return type.cast(this.tree);
		}
		try {
			return Json.mapper().convertValue(this.tree, type);
		}
		catch (IllegalArgumentException ex) {
			throw new BodyFault(BodyFault.Reason.MALFORMED, "The JSON does not have the expected shape");
		}
	}

}
