package dev.stoma.internal.support.http;

import java.net.URI;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/** Parses and encodes the raw path and query of request targets. */
public final class RequestTargets {

	private static final Pattern HIDDEN_SLASH = Pattern.compile("%2[fF]|%5[cC]|\\\\");

	private static final boolean[] LEGAL = new boolean[128];

	static {
		for (char c = '!'; c < 127; c++) {
			LEGAL[c] = "\"#%<>[\\]^`{|}".indexOf(c) < 0;
		}
	}

	private RequestTargets() {
	}

	/**
	 * Percent-encodes what {@link URI} refuses in a path and query, and nothing else.
	 * @param charset how the text's non-ASCII characters map to bytes
	 */
	public static String encodeIllegal(String target, Charset charset) {
		StringBuilder encoded = null;
		boolean inQuery = false;
		for (int i = 0; i < target.length(); i = target.offsetByCodePoints(i, 1)) {
			int c = target.codePointAt(i);
			inQuery |= c == '?';
			if (c < 128 && (LEGAL[c] || (inQuery && (c == '[' || c == ']')) || Percent.isEscape(target, i))) {
				if (encoded != null) {
					encoded.append((char) c);
				}
				continue;
			}
			if (encoded == null) {
				encoded = new StringBuilder(target.length() + 16).append(target, 0, i);
			}
			encoded.append(
					HexFormat.of().withUpperCase().withPrefix("%").formatHex(Character.toString(c).getBytes(charset)));
		}
		return (encoded != null) ? encoded.toString() : target;
	}

	/** The authority of an absolute-form target, or null for other forms. */
	public static @Nullable String authority(String target) {
		int end = pathStart(target);
		return (end > 0) ? target.substring(target.indexOf("://") + 3, end) : null;
	}

	/**
	 * Where the scheme and authority of an absolute-form target end; 0 for other forms.
	 */
	public static int pathStart(String target) {
		int separator = target.startsWith("/") ? -1 : target.indexOf("://");
		if (separator < 0) {
			return 0;
		}
		int end = separator + 3;
		while (end < target.length() && "/?#".indexOf(target.charAt(end)) < 0) {
			end++;
		}
		return end;
	}

	/**
	 * Whether a path, which may have a query or a fragment, begins with these whole
	 * segments.
	 */
	public static boolean startsWithSegments(String reference, String segments) {
		return reference.startsWith(segments) && (reference.length() == segments.length()
				|| "/?#;".indexOf(reference.charAt(segments.length())) >= 0);
	}

	/** The decoded segments of a raw path, without empty ones and {@code ;parameters}. */
	public static List<String> segments(String rawPath) {
		List<String> segments = new ArrayList<>(6);
		int start = 0;
		while (start < rawPath.length()) {
			int end = rawPath.indexOf('/', start);
			end = (end < 0) ? rawPath.length() : end;
			if (end > start) {
				String segment = segment(rawPath.substring(start, end));
				if (!segment.isEmpty()) {
					segments.add(segment);
				}
			}
			start = end + 1;
		}
		return segments;
	}

	/** One raw segment as routing reads it. */
	public static String segment(String raw) {
		int parameters = raw.indexOf(';');
		return Percent.decode((parameters < 0) ? raw : raw.substring(0, parameters), false);
	}

	/** The path as a server that decodes slashes before splitting would read it. */
	public static String withSlashesDecoded(String rawPath) {
		return (rawPath.indexOf('%') < 0 && rawPath.indexOf('\\') < 0) ? rawPath
				: HIDDEN_SLASH.matcher(rawPath).replaceAll("/");
	}

	/**
	 * Whether any server could read {@code .} or {@code ..} in the path, however spelled.
	 */
	public static boolean hasDotSegments(String rawPath) {
		if (rawPath.indexOf('.') < 0 && rawPath.indexOf('%') < 0) {
			return false;
		}
		String decoded = Percent.decode(Percent.decode(rawPath, false), false);
		int dots = 0;
		for (int i = 0; i <= decoded.length(); i++) {
			char c = (i < decoded.length()) ? decoded.charAt(i) : '/';
			boolean slash = c == '/' || c == '\\';
			if ((slash || c == ';' || c == 0) && (dots == 1 || dots == 2)) {
				return true;
			}
			dots = slash ? 0 : (c == '.' && dots >= 0) ? dots + 1 : -1;
		}
		return false;
	}

	/** The decoded values of one query parameter. */
	public static List<String> queryValues(@Nullable String rawQuery, String name) {
		if (rawQuery == null) {
			return List.of();
		}
		List<String> values = new ArrayList<>(1);
		for (String pair : rawQuery.split("&", -1)) {
			if (isNamed(pair, name)) {
				int equals = pair.indexOf('=');
				values.add((equals < 0) ? "" : Percent.decode(pair.substring(equals + 1), true));
			}
		}
		return values;
	}

	/** Sets or, with null, removes a parameter. The others keep their bytes and order. */
	public static @Nullable String withQueryValue(@Nullable String rawQuery, String name, @Nullable String value) {
		String pending = (value != null) ? Percent.encode(name) + "=" + Percent.encode(value) : null;
		if (rawQuery == null || rawQuery.isEmpty()) {
			return (pending != null) ? pending : rawQuery;
		}
		List<String> pairs = new ArrayList<>();
		for (String pair : rawQuery.split("&", -1)) {
			if (!isNamed(pair, name)) {
				pairs.add(pair);
			}
			else if (pending != null) {
				pairs.add(pending);
				pending = null;
			}
		}
		if (pending != null) {
			pairs.add(pending);
		}
		return pairs.isEmpty() ? null : String.join("&", pairs);
	}

	private static boolean isNamed(String pair, String name) {
		int equals = pair.indexOf('=');
		return Percent.decode((equals < 0) ? pair : pair.substring(0, equals), true).equals(name);
	}

}
