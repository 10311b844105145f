package dev.stoma.internal.support.http;

import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.function.IntPredicate;

/**
 * Percent-encoding of UTF-8 text.
 */
public final class Percent {

	private static final HexFormat HEX = HexFormat.of().withUpperCase();

	private Percent() {
	}

	/** Encodes all but unreserved characters, so the text is one segment or one value. */
	public static String encode(String text) {
		return encode(text, (c) -> Character.isLetterOrDigit(c) || "-._~".indexOf(c) >= 0);
	}

	/** Encodes non-ASCII, and the ASCII that {@code keep} refuses. */
	public static String encode(String text, IntPredicate keep) {
		int first = 0;
		while (first < text.length() && text.charAt(first) < 128 && keep.test(text.charAt(first))) {
			first++;
		}
		if (first == text.length()) {
			return text;
		}
		StringBuilder out = new StringBuilder(text.length() + 16);
		for (byte b : text.getBytes(StandardCharsets.UTF_8)) {
			if (b >= 0 && keep.test(b)) {
				out.append((char) b);
			}
			else {
				HEX.toHexDigits(out.append('%'), b);
			}
		}
		return out.toString();
	}

	/** Decodes leniently: a broken escape stays as it is. */
	public static String decode(String text, boolean plusIsSpace) {
		String source = plusIsSpace ? text.replace('+', ' ') : text;
		if (source.indexOf('%') < 0) {
			return source;
		}
		byte[] bytes = source.getBytes(StandardCharsets.UTF_8);
		int size = 0;
		int i = 0;
		while (i < bytes.length) {
			if (bytes[i] == '%' && i + 2 < bytes.length && HexFormat.isHexDigit(bytes[i + 1])
					&& HexFormat.isHexDigit(bytes[i + 2])) {
				bytes[size++] = (byte) (HexFormat.fromHexDigit(bytes[i + 1]) << 4
						| HexFormat.fromHexDigit(bytes[i + 2]));
				i += 3;
			}
			else {
				bytes[size++] = bytes[i++];
			}
		}
		return new String(bytes, 0, size, StandardCharsets.UTF_8);
	}

	/** Whether a whole {@code %XX} starts at the index. */
	public static boolean isEscape(CharSequence text, int index) {
		return index + 2 < text.length() && text.charAt(index) == '%' && HexFormat.isHexDigit(text.charAt(index + 1))
				&& HexFormat.isHexDigit(text.charAt(index + 2));
	}

	/**
	 * Encodes what may not stand in a path segment, and the semicolon, which would end
	 * it.
	 */
	public static String encodeSegment(String text) {
		return encode(text, (c) -> Character.isLetterOrDigit(c) || "-._~!$&'()*+,=:@".indexOf(c) >= 0);
	}

}
