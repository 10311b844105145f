package dev.stoma.internal.support.http;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * How common servers read a request more leniently than HTTP does. A guard must allow for
 * each of these readings, since the gateway does not know what its upstream runs.
 */
public final class LenientReadings {

	private static final CharSequence[] METHOD_HEADERS = { "x-http-method-override", "x-http-method",
			"x-method-override" };

	/** IIS, Symfony and others serve the path that these name in place of the target. */
	private static final CharSequence[] PATH_HEADERS = { "x-original-url", "x-rewrite-url" };

	private static final Pattern ORIGIN_AND_QUERY = Pattern.compile("^\\w+://[^/]*|[?#].*");

	private static final Pattern SLASH = Pattern.compile("[/\\\\]");

	private static final String DELIMITERS = ";?#\0";

	private static final int MOST_PARAMETERS = 1000;

	private LenientReadings() {
	}

	/** Whether {@link #segments} would read the raw path just as routing does. */
	public static boolean isPlainPath(String rawPath) {
		for (int i = 0; i < rawPath.length(); i++) {
			char c = rawPath.charAt(i);
			boolean endsSegment = i + 1 == rawPath.length() || rawPath.charAt(i + 1) == '/';
			if ((c >= 'A' && c <= 'Z') || c == '%' || c == ';' || c == '\\' || c <= ' ' || c > '~'
					|| (c == '.' && endsSegment)) {
				return false;
			}
		}
		return true;
	}

	/**
	 * The segments of a path, decoded twice and each read by {@link #segment}.
	 * @param decodeSlashes whether an encoded slash or a backslash separates segments
	 */
	public static List<String> segments(String path, boolean decodeSlashes) {
		Stream<String> decoded = Arrays.stream(path.split("/", -1))
			.map((raw) -> Percent.decode(Percent.decode(raw, false), false));
		return (decodeSlashes ? decoded.flatMap(SLASH::splitAsStream) : decoded).map(LenientReadings::segment)
			.filter((segment) -> !segment.isEmpty())
			.toList();
	}

	/**
	 * A decoded segment without letter case (Express, ASP.NET), outer spaces and final
	 * dots (Windows), and whatever follows a delimiter that decoding has brought out.
	 */
	public static String segment(String decoded) {
		String text = foldCase(decoded);
		int end = 0;
		while (end < text.length() && DELIMITERS.indexOf(text.charAt(end)) < 0) {
			end++;
		}
		while (end > 0 && (text.charAt(end - 1) == '.' || text.charAt(end - 1) <= ' ')) {
			end--;
		}
		return text.substring(0, end).trim();
	}

	/** Lower case, also for letters such as the Kelvin sign that only map to ASCII. */
	public static String foldCase(String text) {
		return Normalizer.normalize(text, Normalizer.Form.NFKC)
			.toUpperCase(Locale.ROOT)
			.toLowerCase(Locale.ROOT)
			.replace("i\u0307", "i");
	}

	/** The raw paths in {@code X-Original-URL} and {@code X-Rewrite-URL}. */
	public static List<String> pathOverrides(HttpHeaders headers) {
		List<String> paths = new ArrayList<>(0);
		for (String url : HeaderText.valuesInAnySpelling(headers, PATH_HEADERS)) {
			paths.add(ORIGIN_AND_QUERY.matcher(url).replaceAll(""));
		}
		return paths;
	}

	/**
	 * Whether decoding has brought out a delimiter, at which a server may cut the text.
	 */
	public static boolean hasDelimiter(String decoded) {
		return decoded.chars().anyMatch((c) -> DELIMITERS.indexOf(c) >= 0);
	}

	/** The upper-case methods in a method override header or in {@code _method}. */
	public static List<String> methodOverrides(HttpHeaders headers, @Nullable String rawQuery) {
		List<String> named = new ArrayList<>(HeaderText.valuesInAnySpelling(headers, METHOD_HEADERS));
		if (rawQuery != null && (rawQuery.toLowerCase(Locale.ROOT).contains("method") || rawQuery.indexOf('%') >= 0)) {
			named.addAll(queryValues(rawQuery, "_method"));
		}
		return named.isEmpty() ? named
				: HeaderText.tokens(named).stream().map((method) -> method.toUpperCase(Locale.ROOT)).toList();
	}

	/**
	 * Every value that some server would give for a query parameter: in any letter case
	 * (ASP.NET), as {@code name[]} (PHP, Rails, Express), or after a semicolon.
	 */
	public static List<String> queryValues(@Nullable String rawQuery, String name) {
		if (rawQuery == null) {
			return List.of();
		}
		String wanted = parameterName(name);
		List<String> values = new ArrayList<>(1);
		for (String pair : rawQuery.split("&", -1)) {
			addIfNamed(pair, wanted, values);
			if (pair.indexOf(';') >= 0) {
				Arrays.stream(pair.split(";", -1)).skip(1).forEach((part) -> addIfNamed(part, wanted, values));
			}
		}
		return values;
	}

	private static void addIfNamed(String pair, String wanted, List<String> values) {
		int equals = pair.indexOf('=');
		String name = parameterName(Percent.decode((equals < 0) ? pair : pair.substring(0, equals), true));
		if (name.equals(wanted) || name.startsWith(wanted + "[") || name.equals("[" + wanted + "]")) {
			values.add((equals < 0) ? "" : Percent.decode(pair.substring(equals + 1), true));
		}
	}

	/**
	 * PHP reads a dot or a space in a name as an underscore, and ends it at a NUL. Spring
	 * takes {@code !name} as the value for an absent {@code name}.
	 */
	public static String parameterName(String name) {
		int end = name.indexOf('\0');
		return name.substring(name.startsWith("!") ? 1 : 0, (end < 0) ? name.length() : end)
			.trim()
			.toLowerCase(Locale.ROOT)
			.replace('.', '_')
			.replace(' ', '_');
	}

	/** Every value that some server would give for a cookie. */
	public static List<String> cookieValues(HttpHeaders headers, String name) {
		String wanted = parameterName(name);
		List<String> lines = new ArrayList<>(headers.getAll(HttpHeaderNames.COOKIE));
		// By RFC 2965, a comma also parts cookies.
		List.copyOf(lines)
			.forEach((line) -> Arrays.stream(line.split(",", -1))
				.skip(1)
				.map((rest) -> rest.split(";", 2)[0])
				.forEach(lines::add));
		return Cookies.pairs(lines)
			.filter((cookie) -> parameterName(Percent.decode(cookie.getKey(), false)).equals(wanted))
			.map(Map.Entry::getValue)
			.toList();
	}

	/** The query without every parameter that a server might take for this one. */
	public static @Nullable String withoutParameter(@Nullable String rawQuery, String name) {
		return (rawQuery == null) ? null
				: Arrays.stream(rawQuery.split("&", -1))
					.filter((pair) -> queryValues(pair, name).isEmpty())
					.reduce((first, second) -> first + "&" + second)
					.orElse(null);
	}

	/** Whether a server may take this header for the request's method or path. */
	public static boolean isOverride(CharSequence header) {
		return header.length() > 0 && (header.charAt(0) | 0x20) == 'x'
				&& (HeaderText.isAnyOf(header, METHOD_HEADERS) || HeaderText.isAnyOf(header, PATH_HEADERS));
	}

	/**
	 * Whether Express and PHP, which read 1,000 parameters, would overlook the last ones.
	 */
	public static boolean hasTooManyParameters(@Nullable String rawQuery) {
		return rawQuery != null && rawQuery.length() >= MOST_PARAMETERS
				&& rawQuery.chars().filter((c) -> c == '&').count() >= MOST_PARAMETERS;
	}

}
