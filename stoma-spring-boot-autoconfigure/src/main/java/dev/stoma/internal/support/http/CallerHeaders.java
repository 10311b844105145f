package dev.stoma.internal.support.http;

import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.HexFormat;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

/** Rules for the headers by which the gateway tells an upstream who is calling. */
public final class CallerHeaders {

	/** The names in a template that make its value say who is calling. */
	public static final Set<String> CALLER_NAMES = Set.of("principal", "claim", "hasRole", "hasScope", "attr", "json");

	/**
	 * Headers with a meaning of their own in HTTP, which clients must be able to send.
	 */
	private static final Pattern STANDARD = Pattern.compile(
			"authorization|cookie|accept(-.*)?|content-.*|if-.*|cache-control|user-agent|origin|referer|range|prefer|traceparent|tracestate|baggage|forwarded|x-forwarded-(for|proto|host|port|prefix)|x-real-ip");

	private static final HexFormat HEX = HexFormat.of().withUpperCase().withPrefix("%");

	private CallerHeaders() {
	}

	public static boolean isStandard(String name) {
		return STANDARD.matcher(HeaderText.canonicalName(name)).matches();
	}

	/**
	 * A value as header text, such that two callers never get the same. A list is joined
	 * with commas; percent-decoding each member gives it back.
	 * @param text gives the text of anything but a list
	 */
	public static String encode(@Nullable Object value, Function<@Nullable Object, String> text) {
		if (value instanceof Collection<?> list) {
			return list.stream()
				.filter(Objects::nonNull)
				.map((item) -> (item instanceof String member) ? encode(member).replace(",", "%2C")
						: encode(item, text))
				.collect(Collectors.joining(","));
		}
		return encode(text.apply(value));
	}

	/** As {@link #encode}, for bytes that were read as Latin-1. */
	public static String encodeBytes(String bytes) {
		return escape(bytes, (c) -> new byte[] { (byte) c });
	}

	private static String encode(String text) {
		return escape(text, CallerHeaders::utf8);
	}

	private static String escape(String text, IntFunction<byte[]> bytes) {
		StringBuilder encoded = new StringBuilder(text.length());
		for (int i = 0; i < text.length(); i = text.offsetByCodePoints(i, 1)) {
			int c = text.codePointAt(i);
			boolean outerSpace = c == ' ' && (i == 0 || i == text.length() - 1);
			if (c < ' ' || c > '~' || outerSpace || Percent.isEscape(text, i)) {
				HEX.formatHex(encoded, bytes.apply(c));
			}
			else {
				encoded.append((char) c);
			}
		}
		return encoded.toString();
	}

	/** The JDK would write every lone surrogate as a question mark. */
	private static byte[] utf8(int c) {
		return (Character.getType(c) == Character.SURROGATE)
				? new byte[] { (byte) 0xed, (byte) (0x80 | ((c >> 6) & 0x3f)), (byte) (0x80 | (c & 0x3f)) }
				: Character.toString(c).getBytes(StandardCharsets.UTF_8);
	}

}
