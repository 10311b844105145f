package dev.stoma.internal.policy.httpsignature;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Parses and writes the dictionaries of RFC 8941. A value is a {@link Long}, a
 * {@link BigDecimal}, a {@link String}, a {@link Token}, {@link Bytes}, a {@link Boolean}
 * or, for an inner list, a {@link List} of members.
 */
public final class StructuredFields {

	static final int MAX_LENGTH = 16 * 1024;

	private static final Pattern KEY = Pattern.compile("[a-z*][a-z0-9_.*-]*+");

	private static final Pattern TOKEN = Pattern.compile("[A-Za-z*][A-Za-z0-9!#$%&'*+.^_`|~:/-]*+");

	private static final Pattern DECIMAL = Pattern.compile("-?[0-9]{1,12}+\\.[0-9]{1,3}+");

	private static final Pattern INTEGER = Pattern.compile("-?[0-9]{1,15}+");

	private static final Pattern BYTES = Pattern.compile(":[A-Za-z0-9+/=]*+:");

	private static final Pattern BOOLEAN = Pattern.compile("\\?[01]");

	private final String text;

	private int position;

	private StructuredFields(String text) {
		this.text = text;
	}

	/** The members in order, or null if the text is malformed or too long. */
	static @Nullable Map<String, Member> parse(String text) {
		try {
			return (text.length() <= MAX_LENGTH) ? new StructuredFields(text).dictionary() : null;
		}
		catch (IllegalArgumentException ex) {
			return null;
		}
	}

	public static boolean isKey(String text) {
		return KEY.matcher(text).matches();
	}

	static boolean isString(String text) {
		return text.chars().allMatch((c) -> c >= ' ' && c <= '~');
	}

	static String write(Map<String, Member> dictionary) {
		return dictionary.entrySet()
			.stream()
			.map((entry) -> entry.getKey() + assignment(entry.getValue().value) + entry.getValue().suffix())
			.collect(Collectors.joining(", "));
	}

	private static String assignment(Object value) {
		return Boolean.TRUE.equals(value) ? "" : "=" + bare(value);
	}

	private static String bare(Object value) {
		if (value instanceof List<?> items) {
			return items.stream().map(Object::toString).collect(Collectors.joining(" ", "(", ")"));
		}
		if (value instanceof String string) {
			return "\"" + string.replace("\\", "\\\\").replace("\"", "\\\"") + "\"";
		}
		if (value instanceof BigDecimal decimal) {
			return decimal.setScale(Math.max(1, decimal.scale())).toPlainString();
		}
		return (value instanceof Boolean flag) ? (flag ? "?1" : "?0") : value.toString();
	}

	private Map<String, Member> dictionary() {
		Map<String, Member> members = new LinkedHashMap<>();
		skip(" ");
		while (!atEnd()) {
			String key = key();
			Object value = !take('=') ? Boolean.TRUE : take('(') ? innerList() : item();
			members.put(key, new Member(value, parameters()));
			skip(" \t");
			if (!atEnd()) {
				expect(take(','));
				skip(" \t");
				expect(!atEnd());
			}
		}
		return members;
	}

	private List<Member> innerList() {
		List<Member> items = new ArrayList<>();
		for (skip(" "); !take(')'); skip(" ")) {
			items.add(new Member(item(), parameters()));
			expect(!atEnd() && " )".indexOf(this.text.charAt(this.position)) >= 0);
		}
		return items;
	}

	private Map<String, Object> parameters() {
		Map<String, Object> parameters = new LinkedHashMap<>();
		while (take(';')) {
			skip(" ");
			parameters.put(key(), take('=') ? item() : Boolean.TRUE);
		}
		return parameters;
	}

	private String key() {
		String key = match(KEY);
		expect(!key.isEmpty());
		return key;
	}

	/** Digits beyond a number's limit are left unread, and fail whatever comes next. */
	private Object item() {
		if (take('"')) {
			return string();
		}
		String found = match(DECIMAL);
		if (!found.isEmpty()) {
			return new BigDecimal(found).stripTrailingZeros();
		}
		found = match(INTEGER);
		if (!found.isEmpty()) {
			return Long.valueOf(found);
		}
		found = match(BYTES);
		if (!found.isEmpty()) {
			return Bytes.of(Base64.getDecoder().decode(found.substring(1, found.length() - 1)));
		}
		found = match(BOOLEAN);
		if (!found.isEmpty()) {
			return found.equals("?1");
		}
		found = match(TOKEN);
		expect(!found.isEmpty());
		return new Token(found);
	}

	private String string() {
		StringBuilder string = new StringBuilder();
		while (!take('"')) {
			boolean escaped = take('\\');
			expect(!atEnd());
			char c = this.text.charAt(this.position++);
			expect(escaped ? c == '"' || c == '\\' : c >= ' ' && c <= '~');
			string.append(c);
		}
		return string.toString();
	}

	/** Consumes what the pattern matches here, which may be nothing. */
	private String match(Pattern pattern) {
		Matcher matcher = pattern.matcher(this.text).region(this.position, this.text.length());
		if (!matcher.lookingAt()) {
			return "";
		}
		this.position = matcher.end();
		return matcher.group();
	}

	private boolean take(char expected) {
		boolean found = !atEnd() && this.text.charAt(this.position) == expected;
		this.position += found ? 1 : 0;
		return found;
	}

	private void skip(String characters) {
		while (!atEnd() && characters.indexOf(this.text.charAt(this.position)) >= 0) {
			this.position++;
		}
	}

	private boolean atEnd() {
		return this.position == this.text.length();
	}

	private static void expect(boolean found) {
		Assert.isTrue(found, "Malformed structured field");
	}

	/** An item or an inner list. It prints in its canonical form. */
	record Member(Object value, Map<String, Object> parameters) {

		static Member of(Object value) {
			return new Member(value, Map.of());
		}

		/** The items, or null if this is not an inner list. */
		@Nullable List<Member> items() {
			return (this.value instanceof List<?> items) ? items.stream().map(Member.class::cast).toList() : null;
		}

		private String suffix() {
			return this.parameters.entrySet()
				.stream()
				.map((entry) -> ";" + entry.getKey() + assignment(entry.getValue()))
				.collect(Collectors.joining());
		}

		@Override
		public String toString() {
			return bare(this.value) + suffix();
		}

	}

	/** A word without quotes. */
	record Token(String text) {

		@Override
		public String toString() {
			return this.text;
		}

	}

	/** A byte sequence. */
	record Bytes(String base64) {

		static Bytes of(byte[] bytes) {
			return new Bytes(Base64.getEncoder().encodeToString(bytes));
		}

		byte[] decoded() {
			return Base64.getDecoder().decode(this.base64);
		}

		@Override
		public String toString() {
			return ":" + this.base64 + ":";
		}

	}

}
