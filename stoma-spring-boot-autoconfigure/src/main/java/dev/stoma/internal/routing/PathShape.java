package dev.stoma.internal.routing;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;

import org.springframework.http.server.PathContainer;
import org.springframework.util.Assert;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;
import org.springframework.web.util.pattern.PatternParseException;

/**
 * A {@link PathPattern} taken apart into segments, so that it can be indexed. The natural
 * order puts the more specific first, comparing segments from the left.
 */
public final class PathShape implements Comparable<PathShape> {

	private static final Pattern VARIABLE = Pattern.compile("\\{[^{}:*]+}");

	private static final Pattern VARIABLE_NAME = Pattern.compile("\\{\\p{Alpha}[^{}:]*");

	private static final Pattern VARIABLE_START = Pattern.compile("\\{\\*?([^{}:]+)");

	private static final Pattern MISLEADING = Pattern.compile("\\*\\*|;|\\?.*=");

	private static final PathPatternParser IGNORING_CASE = new PathPatternParser();

	static {
		IGNORING_CASE.setCaseSensitive(false);
	}

	private final String pattern;

	private final List<Segment> segments;

	private final List<String> literalPrefix;

	/** Found when first needed, as each load asks several times. */
	private @Nullable PathShape lenient;

	private PathShape(String pattern, List<Segment> segments) {
		List<String> literals = new ArrayList<>();
		for (int i = 0; i < segments.size() && segments.get(i).kind() == Kind.LITERAL; i++) {
			literals.add(segments.get(i).text());
		}
		this.literalPrefix = List.copyOf(literals);
		this.pattern = pattern;
		this.segments = segments;
	}

	/**
	 * Parses a pattern.
	 * @throws IllegalArgumentException saying what is wrong with it
	 */
	public static PathShape parse(String pattern) {
		List<String> parts = split(pattern);
		String normal = "/" + String.join("/", parts);
		try {
			PathPatternParser.defaultInstance.parse(normal);
			List<Segment> segments = parts.stream().map(PathShape::segment).toList();
			Assert.isTrue(
					segments.stream().limit(Math.max(0, parts.size() - 1)).noneMatch((s) -> s.kind() == Kind.REST),
					() -> "In '" + pattern + "', ** or {*name} must come last");
			return new PathShape(normal, segments);
		}
		catch (PatternParseException ex) {
			throw new IllegalArgumentException("'" + pattern + "' is not a path pattern: " + ex.getMessage());
		}
	}

	private static List<String> split(String pattern) {
		List<String> parts = new ArrayList<>();
		int depth = 0;
		int start = 0;
		for (int i = 0; i <= pattern.length(); i++) {
			char c = (i < pattern.length()) ? pattern.charAt(i) : '/';
			depth += (c == '{') ? 1 : (c == '}') ? -1 : 0;
			if (c == '/' && (depth <= 0 || i == pattern.length())) {
				if (i > start) {
					parts.add(pattern.substring(start, i));
				}
				start = i + 1;
			}
		}
		return parts;
	}

	private static Segment segment(String text) {
		Assert.isTrue(!text.startsWith(":"), () -> "Write '" + text + "' as '{" + text.substring(1) + "}'");
		if (text.equals("**") || text.startsWith("{*")) {
			return new Segment(Kind.REST, text.equals("**") ? "" : text.substring(2, text.length() - 1), null);
		}
		if (text.equals("*") || VARIABLE.matcher(text).matches()) {
			return new Segment(Kind.ANY, text.equals("*") ? "" : text.substring(1, text.length() - 1), null);
		}
		Assert.isTrue(text.contains("{") || !MISLEADING.matcher(text).find(), () -> "'" + text
				+ "' would not match as it reads: ** stands alone, and a query or ;parameter is tested with 'when'");
		if (text.chars().anyMatch((c) -> c == '{' || c == '*' || c == '?')) {
			return new Segment(Kind.PARTIAL, VARIABLE_NAME.matcher(text).replaceAll("{"),
					PathPatternParser.defaultInstance.parse("/" + text));
		}
		Assert.isTrue(!RequestTargets.hasDotSegments(text), "A path pattern cannot hold '.' or '..' segments");
		return new Segment(Kind.LITERAL, Percent.decode(text, false), null);
	}

	/** This pattern for paths that were read by {@link LenientReadings#segments}. */
	PathShape lenient() {
		PathShape known = this.lenient;
		if (known == null) {
			List<Segment> folded = new ArrayList<>(this.segments);
			folded.replaceAll(Segment::lenient);
			known = folded.equals(this.segments) ? this : new PathShape(this.pattern, folded);
			this.lenient = known;
		}
		return known;
	}

	/** The segments up to the first that is not spelled out. */
	public List<String> literalPrefix() {
		return this.literalPrefix;
	}

	/** Whether a path that fits can start with these segments. */
	public boolean canStartWith(List<String> prefix) {
		for (int i = 0; i < prefix.size(); i++) {
			if (i == this.segments.size() || this.segments.get(i).kind() == Kind.REST) {
				return i < this.segments.size();
			}
			if (!this.segments.get(i).matches(prefix.get(i))) {
				return false;
			}
		}
		return true;
	}

	/** The segments of one path that fits, unless a segment has a pattern of its own. */
	public @Nullable List<String> sample() {
		List<String> sample = this.segments.stream()
			.map((segment) -> (segment.kind() == Kind.LITERAL) ? segment.text() : "0")
			.toList();
		return matches(sample) ? sample : null;
	}

	/**
	 * The paths that fit both patterns, or null if none does. Two partial segments are
	 * taken to overlap.
	 */
	public @Nullable PathShape intersect(PathShape other) {
		List<Segment> common = new ArrayList<>();
		for (int i = 0; i < this.segments.size() || i < other.segments.size(); i++) {
			if (isRestAt(i) || other.isRestAt(i)) {
				List<Segment> narrower = isRestAt(i) ? other.segments : this.segments;
				common.addAll(narrower.subList(i, narrower.size()));
				break;
			}
			if (i == this.segments.size() || i == other.segments.size()) {
				return null;
			}
			Segment own = this.segments.get(i);
			Segment theirs = other.segments.get(i);
			Segment narrow = (own.kind().compareTo(theirs.kind()) <= 0) ? own : theirs;
			if (narrow.kind() == Kind.LITERAL && !(own.matches(narrow.text()) && theirs.matches(narrow.text()))) {
				return null;
			}
			common.add(narrow);
		}
		return new PathShape(this.pattern, common);
	}

	/** Whether every path that fits the other pattern is sure to fit this one. */
	public boolean covers(PathShape other) {
		for (int i = 0; i < this.segments.size(); i++) {
			if (isRestAt(i)) {
				return true;
			}
			if (i == other.segments.size() || other.isRestAt(i)
					|| !this.segments.get(i).covers(other.segments.get(i))) {
				return false;
			}
		}
		return this.segments.size() == other.segments.size();
	}

	private boolean isRestAt(int index) {
		return index < this.segments.size() && this.segments.get(index).kind() == Kind.REST;
	}

	/** Whether the pattern ends in {@code **} or the like. */
	public boolean isOpenEnded() {
		return !this.segments.isEmpty() && this.segments.get(this.segments.size() - 1).kind() == Kind.REST;
	}

	public Set<String> variableNames() {
		return VARIABLE_START.matcher(this.pattern)
			.results()
			.map((variable) -> variable.group(1))
			.collect(Collectors.toSet());
	}

	List<Segment> segments() {
		return this.segments;
	}

	/** Whether the decoded segments of a path fit this pattern. */
	public boolean matches(List<String> path) {
		for (int i = 0; i < this.segments.size(); i++) {
			Segment segment = this.segments.get(i);
			if (segment.kind() == Kind.REST) {
				return true;
			}
			if (i >= path.size() || !segment.matches(path.get(i))) {
				return false;
			}
		}
		return path.size() == this.segments.size();
	}

	/** The variables of a path that matches. */
	public Map<String, String> variables(List<String> path) {
		Map<String, String> variables = new LinkedHashMap<>();
		for (int i = 0; i < this.segments.size(); i++) {
			Segment segment = this.segments.get(i);
			if (segment.matcher() != null) {
				variables.putAll(Objects.requireNonNull(segment.matcher().matchAndExtract(container(path.get(i))))
					.getUriVariables());
			}
			else if (segment.kind() != Kind.LITERAL && !segment.text().isEmpty()) {
				variables.put(segment.text(), (segment.kind() == Kind.ANY) ? path.get(i)
						: path.stream().skip(i).map((part) -> "/" + part).collect(Collectors.joining()));
			}
		}
		return variables;
	}

	/**
	 * The variables, each segment percent-encoded, so that an encoded slash stays one.
	 * @param finalSlash whether the path ends with a slash, which <code>{*name}</code>
	 * keeps
	 */
	public Map<String, String> encodedVariables(List<String> path, boolean finalSlash) {
		Map<String, String> variables = variables(path);
		variables.replaceAll((name, value) -> Percent.encodeSegment(value));
		String rest = restVariable();
		if (rest != null) {
			variables.put(rest,
					path.stream()
						.skip(this.segments.size() - 1L)
						.map((part) -> "/" + Percent.encodeSegment(part))
						.collect(Collectors.joining("", "", finalSlash ? "/" : "")));
		}
		return variables;
	}

	/** The name in a final <code>{*name}</code>. */
	public @Nullable String restVariable() {
		String name = isOpenEnded() ? this.segments.get(this.segments.size() - 1).text() : "";
		return name.isEmpty() ? null : name;
	}

	/** Whether the first {@code count} segments are spelled out. */
	boolean isLiteralFor(int count) {
		return this.segments.size() >= count
				&& this.segments.subList(0, count).stream().allMatch((segment) -> segment.kind() == Kind.LITERAL);
	}

	private static PathContainer container(String decodedSegment) {
		return PathContainer.parsePath("/" + Percent.encode(decodedSegment));
	}

	/** Zero only if the patterns are the same but for the names of variables. */
	@Override
	public int compareTo(PathShape other) {
		int shared = Math.min(this.segments.size(), other.segments.size());
		for (int i = 0; i < shared; i++) {
			int order = this.segments.get(i).kind().compareTo(other.segments.get(i).kind());
			if (order != 0) {
				return order;
			}
		}
		if (this.segments.size() != other.segments.size()) {
			return Integer.compare(this.segments.size(), other.segments.size());
		}
		for (int i = 0; i < shared; i++) {
			int order = this.segments.get(i).compareText(other.segments.get(i));
			if (order != 0) {
				return order;
			}
		}
		return 0;
	}

	@Override
	public String toString() {
		return this.pattern;
	}

	/** From the most specific to the least. */
	enum Kind {

		LITERAL, PARTIAL, ANY, REST

	}

	/** One segment; {@code text} is a literal, a partial pattern or a variable's name. */
	record Segment(Kind kind, String text, @Nullable PathPattern matcher) {

		boolean matches(String decoded) {
			return (this.matcher != null) ? this.matcher.matches(container(decoded))
					: this.kind != Kind.LITERAL || this.text.equals(decoded);
		}

		boolean covers(Segment other) {
			return (other.kind == Kind.LITERAL) ? matches(other.text)
					: this.kind == Kind.ANY || (this.kind == other.kind && this.text.equals(other.text));
		}

		Segment lenient() {
			if (this.matcher != null) {
				return new Segment(this.kind, this.text, IGNORING_CASE.parse(this.matcher.getPatternString()));
			}
			return (this.kind == Kind.LITERAL) ? new Segment(this.kind, LenientReadings.segment(this.text), null)
					: this;
		}

		int compareText(Segment other) {
			if (this.kind == Kind.ANY || this.kind == Kind.REST) {
				return 0;
			}
			boolean longerWins = this.kind == Kind.PARTIAL && this.text.length() != other.text.length();
			return longerWins ? Integer.compare(other.text.length(), this.text.length())
					: this.text.compareTo(other.text);
		}

	}

}
