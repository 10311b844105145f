package dev.stoma.internal.routing;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

import com.google.re2j.Matcher;
import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * One of a route's {@code hosts}: a name, or a pattern with wildcards and variables. The
 * natural order puts the more specific first.
 */
public final class HostPattern implements Comparable<HostPattern> {

	private static final Pattern PART = Pattern.compile(
			"\\{([A-Za-z]\\w*)(?::((?:[^{}]|\\{[^{}]*\\})+))?\\}|\\*\\*\\.|\\*|\\?|[\\w~.-]|^\\[[0-9a-fA-F:.]+\\]$");

	/** Stands for a route that lists no hosts. */
	public static final HostPattern ANY = new HostPattern("");

	private final String text;

	/** The text without the names of variables. */
	private final String shape;

	private final String sample;

	private final String suffix;

	private final int rank;

	/** Null if the suffix alone decides. */
	private final @Nullable Pattern regex;

	private final List<String> variableNames = new ArrayList<>();

	private HostPattern(String written) {
		StringBuilder text = new StringBuilder();
		StringBuilder shape = new StringBuilder();
		StringBuilder sample = new StringBuilder();
		StringBuilder regex = new StringBuilder();
		int literals = 0;
		int tail = -1;
		Matcher part = PART.matcher(written);
		while (part.find() && part.start() == text.length()) {
			String wildcard = wildcard(part, written);
			String own = (wildcard != null) ? part.group() : part.group().toLowerCase(Locale.ROOT);
			text.append(own);
			shape.append((part.group(1) != null) ? "{" + Objects.toString(part.group(2), "") + "}" : own);
			sample.append((wildcard == null) ? own : own.endsWith(".") ? "0." : "0");
			regex.append((wildcard != null) ? wildcard : Pattern.quote(own));
			literals += (wildcard == null) ? own.length() : 0;
			tail = (wildcard != null) ? text.length() : tail;
		}
		Assert.isTrue(text.length() == written.length() && !written.startsWith(".") && !written.equals("*"),
				() -> notAHost(written));
		this.text = text.toString();
		this.shape = shape.toString();
		this.sample = sample.toString();
		int dot = this.text.indexOf('.', tail);
		this.suffix = (tail < 0) ? this.text : (dot >= 0) ? this.text.substring(dot) : "";
		boolean anyDepth = written.startsWith("*.") || written.contains("**");
		this.rank = written.isEmpty() ? 0 : (tail < 0) ? Integer.MAX_VALUE : 2 * literals + (anyDepth ? 1 : 2);
		this.regex = (tail < 0 || this.text.equals("*" + this.suffix)) ? null : compile(regex.toString(), written);
	}

	/**
	 * Parses a pattern that has no port.
	 * @throws IllegalArgumentException saying what is wrong with it
	 */
	public static HostPattern parse(String pattern) {
		return pattern.isEmpty() ? ANY : new HostPattern(pattern);
	}

	/** The fault of text that is no pattern. */
	public static String notAHost(String written) {
		return "'" + written
				+ "' is not a host. Write api.example.com, *.example.com or {tenant}.example.com, and an international name in its xn-- form";
	}

	/** The regex for a part, or null if it is literal. */
	private @Nullable String wildcard(Matcher part, String written) {
		if (part.group(1) != null) {
			Assert.isTrue(!this.variableNames.contains(part.group(1)),
					() -> "'" + written + "' has one variable twice");
			this.variableNames.add(part.group(1));
			return "(?P<" + part.group(1) + ">" + Objects.toString(part.group(2), "[^.]+") + ")";
		}
		boolean startsLabel = part.start() == 0 || written.charAt(part.start() - 1) == '.';
		boolean wholeLabel = startsLabel && (part.end() == written.length() || written.charAt(part.end()) == '.');
		if (part.group().equals("**.") || written.startsWith("**", part.start())) {
			Assert.isTrue(startsLabel && part.group().equals("**."),
					() -> "In '" + written + "', ** must be a whole label, and not the last");
			return "(?:[^.]+\\.)*";
		}
		if (part.group().equals("*")) {
			return !wholeLabel ? "[^.]*" : (part.start() == 0) ? ".+" : "[^.]+";
		}
		return part.group().equals("?") ? "[^.]" : null;
	}

	private static Pattern compile(String regex, String written) {
		try {
			return Pattern.compile(regex, Pattern.CASE_INSENSITIVE);
		}
		catch (PatternSyntaxException ex) {
			throw new IllegalArgumentException(
					"'" + written + "' holds a malformed RE2 expression: " + ex.getDescription());
		}
	}

	/** Whether a host, in lower case and without a port, fits. */
	public boolean matches(String host) {
		if (this.regex == null) {
			return isExact() ? this.text.equals(host)
					: this == ANY || (host.length() > this.suffix.length() && host.endsWith(this.suffix));
		}
		Matcher match = this.regex.matcher(host);
		// A variable's own regex must not reach into the next label.
		return match.matches() && this.variableNames.stream().noneMatch((name) -> match.group(name).contains("."));
	}

	/** The variables of a host that fits. */
	public Map<String, String> variables(String host) {
		Matcher match = (this.regex != null && !this.variableNames.isEmpty()) ? this.regex.matcher(host) : null;
		return (match != null && match.matches())
				? this.variableNames.stream().collect(Collectors.toMap((name) -> name, match::group)) : Map.of();
	}

	public List<String> variableNames() {
		return Collections.unmodifiableList(this.variableNames);
	}

	/** False only if no host can fit both. */
	public boolean mayOverlap(HostPattern other) {
		if (isExact() || other.isExact()) {
			return isExact() ? other.matches(this.text) : matches(other.text);
		}
		return this.suffix.endsWith(other.suffix) || other.suffix.endsWith(this.suffix);
	}

	/** A host that fits, unless a variable has a regex. */
	public String sample() {
		return this.sample;
	}

	/** The exact name; or the labels after the last wildcard, with their leading dot. */
	String suffix() {
		return this.suffix;
	}

	/** Whether a host that has the suffix must still be tested. */
	boolean needsTest() {
		return this.regex != null;
	}

	int rank() {
		return this.rank;
	}

	private boolean isExact() {
		return this.rank == Integer.MAX_VALUE;
	}

	/** Zero only if the patterns are the same but for the names of variables. */
	@Override
	public int compareTo(HostPattern other) {
		return (this.rank != other.rank) ? Integer.compare(other.rank, this.rank) : this.shape.compareTo(other.shape);
	}

	@Override
	public boolean equals(@Nullable Object other) {
		return other instanceof HostPattern pattern && this.text.equals(pattern.text);
	}

	@Override
	public int hashCode() {
		return this.text.hashCode();
	}

	@Override
	public String toString() {
		return this.text;
	}

}
