package dev.stoma.internal.support.http;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/**
 * Rules for the text of header names and values.
 */
public final class HeaderText {

	private HeaderText() {
	}

	public static boolean isToken(String text) {
		for (int i = 0; i < text.length(); i++) {
			char c = text.charAt(i);
			if (c <= ' ' || c >= 127 || "\"(),/:;<=>?@[\\]{}".indexOf(c) >= 0) {
				return false;
			}
		}
		return !text.isEmpty();
	}

	/**
	 * Whether this is {@code Host}, {@code Content-Length} or a hop-by-hop header, which
	 * only the gateway may set.
	 */
	public static boolean isManaged(String name) {
		return HopByHop.isStandard(name) || name.equalsIgnoreCase("host") || name.equalsIgnoreCase("content-length");
	}

	/** Why configuration may not set or remove this header, or null if it may. */
	public static @Nullable String whyNotEditable(String name) {
		if (!isToken(name)) {
			return "'" + name + "' is not a header name";
		}
		return isManaged(name) ? "The gateway decides '" + name + "' itself"
				+ (name.equalsIgnoreCase("host") ? "; see preserve-host" : "; take it out") : null;
	}

	/**
	 * Makes a value safe to send: no control characters or outer spaces. Latin-1 stays,
	 * as that is how received bytes are held; any other value is percent-encoded.
	 */
	public static String clean(String value) {
		boolean controls = false;
		for (int i = 0; i < value.length(); i++) {
			char c = value.charAt(i);
			if (c > 0xff) {
				return ascii(value);
			}
			controls |= (c < ' ' && c != '\t') || c == 127;
		}
		return (controls ? withoutControls(value) : value).trim();
	}

	/** Text as a header value: no control characters, and non-ASCII percent-encoded. */
	public static String ascii(String value) {
		return Percent.encode(withoutControls(value).trim(), (c) -> true);
	}

	/** Reads received bytes as UTF-8 if they are that, and otherwise as Latin-1. */
	public static String readable(String value) {
		int bits = 0;
		for (int i = 0; i < value.length(); i++) {
			bits |= value.charAt(i);
		}
		if (bits < 128 || bits > 0xff) {
			return value;
		}
		try {
			return StandardCharsets.UTF_8.newDecoder()
				.decode(ByteBuffer.wrap(value.getBytes(StandardCharsets.ISO_8859_1)))
				.toString();
		}
		catch (CharacterCodingException ex) {
			return value;
		}
	}

	private static String withoutControls(String value) {
		StringBuilder kept = null;
		for (int i = 0; i < value.length(); i++) {
			char c = value.charAt(i);
			boolean control = c < ' ' || c == 127;
			if (control && kept == null) {
				kept = new StringBuilder(value.length()).append(value, 0, i);
			}
			else if (!control && kept != null) {
				kept.append(c);
			}
		}
		return (kept != null) ? kept.toString() : value;
	}

	/**
	 * The lower-case members of a comma-separated header that holds no quoted strings.
	 */
	public static List<String> tokens(List<String> lines) {
		List<String> tokens = new ArrayList<>();
		for (String line : lines) {
			for (String token : line.split(",", -1)) {
				if (!token.isBlank()) {
					tokens.add(token.trim().toLowerCase(Locale.ROOT));
				}
			}
		}
		return tokens;
	}

	/**
	 * Whether two names are the same to a server that makes variables of them, as CGI
	 * does: it reads any punctuation as {@code _}.
	 */
	public static boolean sameName(CharSequence name, CharSequence other) {
		if (name.length() != other.length()) {
			return false;
		}
		for (int i = 0; i < name.length(); i++) {
			if (canonical(name.charAt(i)) != canonical(other.charAt(i))) {
				return false;
			}
		}
		return true;
	}

	/** The one spelling of all names that are {@link #sameName the same}. */
	public static String canonicalName(CharSequence name) {
		char[] letters = new char[name.length()];
		for (int i = 0; i < letters.length; i++) {
			letters[i] = canonical(name.charAt(i));
		}
		return new String(letters);
	}

	private static char canonical(char c) {
		char lower = AsciiString.toLowerCase(c);
		return ((lower >= 'a' && lower <= 'z') || (c >= '0' && c <= '9')) ? lower : '-';
	}

	/** Whether the name is {@link #sameName the same} as one of these. */
	static boolean isAnyOf(CharSequence name, CharSequence[] others) {
		for (CharSequence other : others) {
			if (sameName(name, other)) {
				return true;
			}
		}
		return false;
	}

	/** The values of all headers with {@link #sameName the same} name as one of these. */
	public static List<String> valuesInAnySpelling(HttpHeaders headers, CharSequence... names) {
		List<String> values = List.of();
		for (Iterator<Map.Entry<CharSequence, CharSequence>> all = headers.iteratorCharSequence(); all.hasNext();) {
			Map.Entry<CharSequence, CharSequence> header = all.next();
			if (isAnyOf(header.getKey(), names)) {
				values = values.isEmpty() ? new ArrayList<>(1) : values;
				values.add(header.getValue().toString());
			}
		}
		return values;
	}

	/** Removes all headers with {@link #sameName the same} name. */
	public static void removeAnySpelling(HttpHeaders headers, String name) {

		for (CharSequence found = find(headers, name); found != null; found = find(headers, name)) {
			headers.remove(found);
		}
	}

	private static @Nullable CharSequence find(HttpHeaders headers, String wanted) {
		for (Iterator<Map.Entry<CharSequence, CharSequence>> all = headers.iteratorCharSequence(); all.hasNext();) {
			CharSequence name = all.next().getKey();
			if (sameName(name, wanted)) {
				return name;
			}
		}
		return null;
	}

	/** The lower-case {@code type/subtype} of a content type, or empty text. */
	public static String mediaType(@Nullable String contentType) {
		if (contentType == null) {
			return "";
		}
		int end = contentType.indexOf(';');
		return ((end < 0) ? contentType : contentType.substring(0, end)).trim().toLowerCase(Locale.ROOT);
	}

	/** Whether the type is one of those that go by the name NDJSON. */
	public static boolean isJsonLines(@Nullable String contentType) {
		return switch (mediaType(contentType)) {
			case "application/x-ndjson", "application/ndjson", "application/jsonl", "application/jsonlines",
					"application/x-jsonlines", "application/stream+json" ->
				true;
			default -> false;
		};
	}

	public static boolean isJson(@Nullable String contentType) {
		String type = mediaType(contentType);
		return type.equals("application/json") || (type.startsWith("application/") && type.endsWith("+json"));
	}

	/** Reports each of the names that cannot be set, or that repeats an earlier one. */
	public static void checkEditable(Collection<String> names, BiConsumer<String, String> problems) {
		Set<String> seen = new HashSet<>();
		for (String name : names) {
			String problem = whyNotEditable(name);
			if (problem != null) {
				problems.accept(name, problem);
			}
			if (!seen.add(name.toLowerCase(Locale.ROOT))) {
				problems.accept(name, "The header is named twice; names ignore case");
			}
		}
	}

}
