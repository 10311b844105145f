package dev.stoma.internal.upstream;

import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

import dev.stoma.internal.support.http.RequestTargets;

import org.springframework.util.Assert;

/** An upstream's {@code path}, such as <code>/users/{id}</code>. */
final class PathTemplate {

	private static final Pattern VARIABLE = Pattern.compile("\\{\\*?([A-Za-z_][\\w-]*)}");

	/** The text before each variable, and after the last. */
	private final List<String> literals;

	private final List<String> variables;

	PathTemplate(String template) {
		String text = template.trim();
		this.literals = List.of(VARIABLE.split(text, -1));
		this.variables = VARIABLE.matcher(text).results().map((variable) -> variable.group(1)).toList();
		Assert.isTrue(
				text.startsWith("/") && !String.join("0", this.literals).matches(".*[{}?#*].*")
						&& !RequestTargets.hasDotSegments(text),
				"Give a path such as /users/{id}. It takes the route's variables, and no query, wildcard, dot segment or #{...}");
	}

	List<String> variables() {
		return this.variables;
	}

	/**
	 * @param values gives each variable, already encoded
	 */
	String expand(UnaryOperator<String> values) {
		StringBuilder path = new StringBuilder(this.literals.get(0));
		for (int i = 0; i < this.variables.size(); i++) {
			append(path, values.apply(this.variables.get(i)));
			append(path, this.literals.get(i + 1));
		}
		return path.toString();
	}

	/** The value of <code>{*name}</code> brings slashes of its own. */
	private static void append(StringBuilder path, String part) {
		path.append(part, (part.startsWith("/") && path.charAt(path.length() - 1) == '/') ? 1 : 0, part.length());
	}

}
