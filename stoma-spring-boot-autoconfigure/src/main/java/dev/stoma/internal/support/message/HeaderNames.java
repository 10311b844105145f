package dev.stoma.internal.support.message;

import java.util.concurrent.atomic.AtomicReferenceArray;

import dev.stoma.internal.support.http.HeaderText;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/**
 * Remembers the names that policies set, in the form that Netty hashes once and writes in
 * one copy.
 */
public final class HeaderNames {

	private static final int SLOTS = 256;

	private static final int MAX_LENGTH = 64;

	/** By hash. A name that loses its slot to another is only converted again. */
	private static final AtomicReferenceArray<@Nullable AsciiString> RECENT = new AtomicReferenceArray<>(SLOTS);

	private HeaderNames() {
	}

	public static CharSequence of(String name) {
		int slot = name.hashCode() & (SLOTS - 1);
		AsciiString known = RECENT.get(slot);
		if (known != null && name.equals(known.toString())) {
			return known;
		}
		if (name.length() > MAX_LENGTH || !HeaderText.isToken(name)) {
			return name;
		}
		AsciiString converted = AsciiString.cached(name);
		RECENT.set(slot, converted);
		return converted;
	}

}
