package dev.stoma.internal.openapi.request;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.internal.support.http.Cookies;
import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.internal.support.http.Percent;
import org.jspecify.annotations.Nullable;

/**
 * The {@code name=value} pairs of a query, a form, cookies or a path segment, and which
 * of them have been read.
 */
final class Fields {

	static final String RESPELLED = "must be given in this spelling only";

	/** Values that are still encoded, by decoded name. */
	private final Map<String, List<String>> values = new LinkedHashMap<>();

	private final Set<String> taken = new HashSet<>();

	private final boolean plusIsSpace;

	private Fields(boolean plusIsSpace) {
		this.plusIsSpace = plusIsSpace;
	}

	static Fields ofForm(@Nullable String text) {
		return new Fields(true).addAll((text != null) ? text : "", '&');
	}

	static Fields ofMatrix(String text) {
		return new Fields(false).addAll(text, ';');
	}

	static Fields ofCookies(List<String> lines) {
		Fields fields = new Fields(false);
		Cookies.pairs(lines).forEach((cookie) -> fields.add(cookie.getKey(), cookie.getValue()));
		return fields;
	}

	private Fields addAll(String text, char separator) {
		int start = 0;
		while (start < text.length()) {
			int end = text.indexOf(separator, start);
			String pair = text.substring(start, (end < 0) ? text.length() : end);
			int equals = pair.indexOf('=');
			if (!pair.isEmpty()) {
				add((equals < 0) ? pair : pair.substring(0, equals), (equals < 0) ? "" : pair.substring(equals + 1));
			}
			start += pair.length() + 1;
		}
		return this;
	}

	private void add(String rawName, String rawValue) {
		this.values.computeIfAbsent(decode(rawName), (name) -> new ArrayList<>(1)).add(rawValue);
	}

	String decode(String raw) {
		return Percent.decode(raw, this.plusIsSpace);
	}

	Set<String> names() {
		return this.values.keySet();
	}

	List<String> peek(String name) {
		return this.values.getOrDefault(name, List.of());
	}

	/** The encoded values of a name, which now counts as read. */
	List<String> take(String name) {
		List<String> found = peek(name);
		if (!found.isEmpty()) {
			this.taken.add(name);
		}
		return found;
	}

	List<String> untaken() {
		return this.values.keySet().stream().filter((name) -> !this.taken.contains(name)).toList();
	}

	/**
	 * The declared names for which a lenient server would find a value that has not been
	 * read: in another case, with brackets or dots, or after a semicolon.
	 * @param declared names by their {@link LenientReadings#parameterName lenient} form
	 */
	Set<String> spelledOtherwise(Map<String, String> declared) {
		Set<String> found = new TreeSet<>();
		this.values.forEach((name, raws) -> {
			if (!this.taken.contains(name)) {
				Arrays.stream(name.split(";", -1)).forEach((part) -> match(part, declared, found));
			}
			for (String raw : raws) {
				if (raw.indexOf(';') >= 0) {
					Arrays.stream(raw.split(";", -1))
						.skip(1)
						.filter((part) -> part.contains("="))
						.forEach((part) -> match(decode(part.substring(0, part.indexOf('='))), declared, found));
				}
			}
		});
		return found;
	}

	static Map<String, String> byLenientName(Stream<String> names) {
		return names
			.collect(Collectors.toMap(LenientReadings::parameterName, Function.identity(), (first, second) -> first));
	}

	private static void match(String sent, Map<String, String> declared, Set<String> found) {
		String name = LenientReadings.parameterName(sent);
		int first = name.indexOf('[');
		Stream<String> readings = (first < 0) ? Stream.of(name) : Stream.of(name, name.substring(0, first),
				name.substring(0, name.lastIndexOf('[')), name.replaceAll("^\\[|]$", ""));
		// Spring binds home.zip to a property of home.
		Stream<String> owner = sent.contains(".")
				? Stream.of(LenientReadings.parameterName(sent.substring(0, sent.indexOf('.')))) : Stream.empty();
		Stream.concat(readings, owner).map(declared::get).filter(Objects::nonNull).forEach(found::add);
	}

}
