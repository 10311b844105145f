package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import dev.stoma.internal.routing.PathShape;
import org.jspecify.annotations.Nullable;

/** Turns a route's path filters, in their order, into an upstream's options. */
final class PathSteps {

	private static final String LITERAL = "(?:/[\\w-]+)*";

	/**
	 * Takes the rest of the path after a slash, and so matches once and leaves no double
	 * slash.
	 */
	private static final Pattern REST = Pattern.compile("\\^?" + LITERAL + "/\\??\\((\\?<\\w+>)?\\.[*+]\\)\\$?");

	/** The same, with the slash in the group. */
	private static final Pattern SLASH_AND_REST = Pattern
		.compile("\\^?(?=/)" + LITERAL + "\\((\\?<\\w+>)?/\\??\\.\\*\\)\\$?");

	private static final String GROUP = "\\$(1|\\\\\\{\\w+})";

	private final List<Map<String, Object>> rewrites = new ArrayList<>();

	private @Nullable String template;

	private @Nullable String stripped;

	/** The prefix, while it is the only step. */
	private @Nullable String onlyPrefix;

	private boolean prefixed;

	private boolean mayDoubleSlashes;

	boolean isEmpty() {
		return this.template == null && this.stripped == null && this.rewrites.isEmpty();
	}

	void set(String path) {
		this.template = path.replaceAll("/{2,}", "/");
		this.stripped = null;
		this.onlyPrefix = null;
		this.mayDoubleSlashes = false;
		this.rewrites.clear();
	}

	void strip(int parts, List<PathShape> shapes) {
		Set<List<String>> prefixes = shapes.stream()
			.map((shape) -> shape.literalPrefix().stream().limit(parts).toList())
			.collect(Collectors.toSet());
		List<String> prefix = (prefixes.size() == 1) ? prefixes.iterator().next() : List.of();
		if (parts > 0 && isEmpty() && prefix.size() == parts) {
			this.stripped = "/" + String.join("/", prefix);
		}
		else if (parts > 0) {
			add(Values.map("regex", "^(?:/+[^/]+){0," + parts + "}/*", "replacement", "/"));
		}
	}

	void prefix(String written) {
		String masked = PlaceholderText.mask(written);
		NoEquivalentException.unless(written.startsWith("/") || written.startsWith("${"),
				"The prefix does not start with a slash");
		String prefix = written.replaceFirst("/+$", "");
		// In SCG, only a route's first PrefixPath has an effect.
		if (this.prefixed || prefix.isEmpty()) {
			this.prefixed = true;
			return;
		}
		this.prefixed = true;
		if (this.template != null) {
			set(prefix + this.template);
			return;
		}
		NoEquivalentException.unless(masked.matches("[^{$\\\\]*"),
				"A prefix cannot hold variables. Give the whole path in the upstream's 'path'");
		boolean alone = isEmpty() && !PlaceholderText.isIn(prefix);
		add(Values.map("regex", "^", "replacement", prefix));
		this.onlyPrefix = alone ? prefix : null;
		this.mayDoubleSlashes |= PlaceholderText.isIn(prefix);
	}

	void rewrite(String regex, String replacement) {
		Map<String, Object> step = Values.replacement(regex, replacement);
		String result = String.valueOf(step.get("replacement"));
		boolean rest = REST.matcher(regex).matches();
		boolean slashAndRest = SLASH_AND_REST.matcher(regex).matches();
		if (!rest && !slashAndRest && !(regex.startsWith("^") && !regex.contains("|"))) {
			step.put("all", true);
		}
		this.mayDoubleSlashes |= !(rest && result.matches(LITERAL + "/" + GROUP))
				&& !(slashAndRest && result.matches(LITERAL + GROUP));
		add(step);
	}

	private void add(Map<String, Object> step) {
		NoEquivalentException.unless(this.template == null,
				"It edits a path that SetPath or forward: has set. Fold the two into one");
		this.onlyPrefix = null;
		this.rewrites.add(step);
	}

	void applyTo(Map<String, Object> upstream) {
		if (this.template != null) {
			upstream.put("path", this.template);
		}
		if (this.stripped != null) {
			upstream.put("strip-prefix", this.stripped);
		}
		if (this.onlyPrefix != null && upstream.get("url") instanceof String url && !url.endsWith("}")) {
			upstream.put("url", url + this.onlyPrefix);
		}
		else if (!this.rewrites.isEmpty()) {
			List<Map<String, Object>> steps = new ArrayList<>(this.rewrites);
			if (this.mayDoubleSlashes) {
				// In SCG, the path is sent with each run of slashes as one.
				steps.add(Values.map("regex", "//+", "replacement", "/", "all", true));
			}
			Map<String, Object> first = new LinkedHashMap<>(steps.remove(0));
			if (!steps.isEmpty()) {
				first.put("then", steps);
			}
			upstream.put("rewrite-path", first);
		}
	}

}
