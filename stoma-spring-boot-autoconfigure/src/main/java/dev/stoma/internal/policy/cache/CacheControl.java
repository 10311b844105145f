package dev.stoma.internal.policy.cache;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

import dev.stoma.internal.support.http.HeaderText;

/**
 * The directives of a request's or response's {@code Cache-Control} (RFC 9111, 5.2).
 * Names ignore case, arguments may be quoted, and of two with one name the first counts.
 * Whatever is malformed errs towards caching less.
 */
final class CacheControl {

	/** A time that is not given. */
	static final long ABSENT = -1;

	/** The greatest number of seconds that a cache need tell apart, in milliseconds. */
	static final long FOREVER = (1L << 31) * 1000;

	static final CacheControl NONE = new CacheControl();

	private static final String NO_ARGUMENT = "\n";

	private final Map<String, String> directives = new HashMap<>();

	private final Set<String> uncachedFields = new HashSet<>();

	private boolean noCache;

	private CacheControl() {
	}

	static CacheControl parse(List<String> lines) {
		CacheControl parsed = new CacheControl();
		for (String line : lines) {
			FieldLists.members(line).forEach(parsed::add);
		}
		return parsed;
	}

	private void add(String member) {
		int end = 0;
		while (end < member.length() && "=; \t\"".indexOf(member.charAt(end)) < 0) {
			end++;
		}
		String name = member.substring(0, end).toLowerCase(Locale.ROOT);
		String rest = member.substring(end);
		String argument = rest.isEmpty() ? NO_ARGUMENT : rest.startsWith("=") ? unquote(rest.substring(1)) : "";
		if (name.equals("no-cache")) {
			List<String> fields = HeaderText.tokens(List.of(argument));
			this.noCache |= fields.isEmpty() || !fields.stream().allMatch(HeaderText::isToken);
			this.uncachedFields.addAll(fields);
		}
		if (!name.equals("public") || rest.isEmpty()) {
			this.directives.putIfAbsent(name, argument);
		}
		if (rest.indexOf('"') < 0) {
			addMisplacedRestrictions(rest);
		}
	}

	/** Some servers write {@code max-age=60; private}. What they mean is plain. */
	private void addMisplacedRestrictions(String rest) {
		for (String word : rest.toLowerCase(Locale.ROOT).split("[; \t]", -1)) {
			if (word.equals("private") || word.equals("no-store") || word.equals("no-cache")) {
				add(word);
			}
		}
	}

	private static String unquote(String argument) {
		if (argument.length() < 2 || !argument.startsWith("\"") || !argument.endsWith("\"")) {
			return argument;
		}
		StringBuilder text = new StringBuilder();
		int next = 1;
		while (next < argument.length() - 1) {
			char c = argument.charAt(next++);
			text.append((c == '\\') ? argument.charAt(next++) : c);
		}
		return text.toString();
	}

	boolean has(String directive) {
		return this.directives.containsKey(directive);
	}

	/** Whether {@code no-cache} applies to the whole message. */
	boolean isNoCache() {
		return this.noCache;
	}

	/** The lower-case header names that {@code no-cache} lists. */
	Set<String> uncachedFields() {
		return this.uncachedFields;
	}

	/** A directive's time in milliseconds: {@link #ABSENT}, or 0 if it is invalid. */
	long millis(String directive) {
		String argument = this.directives.get(directive);
		if (argument == null) {
			return ABSENT;
		}
		return (directive.equals("max-stale") && argument.equals(NO_ARGUMENT)) ? FOREVER
				: Math.max(0, deltaSeconds(argument));
	}

	/** A whole number of seconds, in milliseconds; {@link #ABSENT} for any other text. */
	static long deltaSeconds(String text) {
		long millis = 0;
		for (int i = 0; i < text.length(); i++) {
			char c = text.charAt(i);
			if (c < '0' || c > '9') {
				return ABSENT;
			}
			millis = Math.min(FOREVER, millis * 10 + (c - '0') * 1000L);
		}
		return text.isEmpty() ? ABSENT : millis;
	}

}
