package dev.stoma.internal.openapi.request;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import dev.stoma.GatewayExchange;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

/**
 * A path of a document, such as {@code /pets/{id}}, as a route's pattern and as a way to
 * find its variables.
 */
public final class PathTemplate {

	private static final Pattern VARIABLE = Pattern.compile("\\{([^{}/]+)}");

	private final List<Segment> segments = new ArrayList<>();

	/** The pattern's name for each variable, as a pattern allows fewer characters. */
	private final Map<String, String> names = new LinkedHashMap<>();

	private final Set<String> matrix;

	private final String template;

	/**
	 * @param matrix the variables in the matrix style, which routing does not see
	 */
	public PathTemplate(Node path, Set<String> matrix) {
		// Some authors tell operations on one path apart by a fragment or a query.
		String template = path.key().replaceFirst("(?s)[#?].*", "");
		path.require(template.startsWith("/"), "A path must start with a slash. Write '/" + path.key() + "'");
		path.require(VARIABLE.matcher(template).replaceAll("").chars().noneMatch((c) -> c == '{' || c == '}'),
				"The path's braces do not pair up. Write a variable as {name}");
		path.require(!RequestTargets.hasDotSegments(template),
				"A path cannot have '.' or '..' as a segment. Remove it");
		this.matrix = matrix;
		this.template = template;
		for (String text : template.split("/", -1)) {
			if (!text.isEmpty()) {
				this.segments.add(segment(text));
			}
		}
	}

	private PathTemplate(PathTemplate own, PathTemplate routed) {
		this.segments.addAll(own.segments);
		this.matrix = own.matrix;
		this.template = own.template;
		Iterator<String> patternNames = routed.names.values().iterator();
		own.names.keySet().forEach((name) -> this.names.put(name, patternNames.next()));
	}

	/** This template, for the requests of a {@link #isVariantOf variant's} route. */
	PathTemplate routedAs(PathTemplate variant) {
		return new PathTemplate(this, variant);
	}

	private Segment segment(String text) {
		List<String> variables = new ArrayList<>();
		StringBuilder pattern = new StringBuilder();
		Matcher variable = VARIABLE.matcher(text);
		int end = 0;
		while (variable.find()) {
			String name = variable.group(1);
			variables.add(name);
			pattern.append(text, end, variable.start());
			if (!this.matrix.contains(name)) {
				pattern.append('{').append(patternName(name)).append('}');
			}
			end = variable.end();
		}
		pattern.append(text, end, text.length());
		String routed = pattern.toString().replaceFirst("(?s);.*", "");
		return new Segment(routed.contains("{") ? routed : routed.replace("*", "%2A").replaceFirst("^:", "%3A"),
				variables);
	}

	private String patternName(String name) {
		String safe = name.replaceAll("[^\\w-]", "_").replaceFirst("^(?=[\\d-])", "_");
		while (this.names.containsValue(safe)) {
			safe += "_";
		}
		this.names.put(name, safe);
		return safe;
	}

	/** The pattern for a route. */
	public String pattern() {
		return this.segments.stream()
			.map(Segment::pattern)
			.filter((pattern) -> !pattern.isEmpty())
			.collect(Collectors.joining("/", "/", ""));
	}

	/** The same for all templates that routing cannot tell apart. */
	public String shape() {
		return VARIABLE.matcher(pattern()).replaceAll("{}");
	}

	/**
	 * Whether a path has what routing ignores of this template: a final slash, or matrix
	 * variables.
	 */
	public boolean fitsClosely(String rawPath) {
		return (!this.template.endsWith("/") || rawPath.endsWith("/"))
				&& (this.matrix.isEmpty() || rawPath.contains(";"));
	}

	/**
	 * Whether the two are the same but for a fragment, a query or the names of their
	 * variables.
	 */
	public boolean isVariantOf(PathTemplate other) {
		return this.template.equals(other.template)
				|| (this.matrix.isEmpty() && other.matrix.isEmpty() && this.names.size() == other.names.size()
						&& VARIABLE.matcher(this.template)
							.replaceAll("{}")
							.equals(VARIABLE.matcher(other.template).replaceAll("{}")));
	}

	public boolean hasUnroutedParts() {
		return this.template.endsWith("/") || !this.matrix.isEmpty();
	}

	boolean has(String variable) {
		return this.segments.stream().anyMatch((segment) -> segment.variables.contains(variable));
	}

	/** A variable as routing found it: decoded, and without any {@code ;parameters}. */
	@Nullable String routed(String variable, GatewayExchange exchange) {
		return exchange.param(this.names.getOrDefault(variable, variable));
	}

	/**
	 * A variable as the client wrote it; for one in the matrix style, all the parameters
	 * of its segment.
	 * @return null if it shares its segment, or is not there
	 */
	@Nullable String raw(String variable, String rawPath) {
		Deque<String> sent = new ArrayDeque<>(List.of(StringUtils.tokenizeToStringArray(rawPath, "/", false, true)));
		// From the end, since the scope's prefix comes first.
		for (int i = this.segments.size() - 1; i >= 0; i--) {
			Segment segment = this.segments.get(i);
			while (!segment.pattern.isEmpty() && !sent.isEmpty() && sent.getLast().startsWith(";")) {
				sent.removeLast();
			}
			String raw = (sent.isEmpty() || segment.pattern.isEmpty() != sent.getLast().startsWith(";")) ? ""
					: sent.removeLast();
			if (segment.variables.contains(variable)) {
				if (this.matrix.contains(variable)) {
					return raw.contains(";") ? raw.substring(raw.indexOf(';')) : null;
				}
				return (segment.variables.size() == 1 && VARIABLE.matcher(segment.pattern).matches()) ? raw : null;
			}
		}
		return null;
	}

	private record Segment(String pattern, List<String> variables) {
	}

}
