package dev.stoma.internal.assembly;

import java.util.Collections;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.Condition;
import dev.stoma.Template;
import org.jspecify.annotations.Nullable;

/**
 * A condition or a template among a policy's options.
 *
 * @param option the option, as YAML spells it
 * @param expression a {@link Condition} or a {@link Template}
 * @param names the names that it reads
 * @param onTheWayOut whether it is evaluated once there is a response
 */
record ExpressionOption(String option, Object expression, Set<String> names, boolean onTheWayOut) {

	private static final Pattern CALL = Pattern
		.compile("\\b(\\w+?)(?:Matches)?\\(\\s*\\\\?['\"]([^'\"\\\\]*)\\\\?['\"]\\s*[,)]");

	private static final Set<String> IDENTITY = Set.of("principal", "claim", "hasRole", "hasScope");

	/** Nothing unless the value is a condition or a template. */
	static Stream<ExpressionOption> of(String option, @Nullable Object value, boolean onTheWayOut) {
		if (value instanceof Condition condition) {
			return Stream.of(new ExpressionOption(option, condition, condition.names(), onTheWayOut));
		}
		return (value instanceof Template template)
				? Stream.of(new ExpressionOption(option, template, template.names(), onTheWayOut)) : Stream.empty();
	}

	/** The quoted arguments with which an expression's text calls a function. */
	static Stream<String> arguments(String text, String function) {
		return CALL.matcher(text)
			.results()
			.filter((call) -> call.group(1).equals(function))
			.map((call) -> call.group(2));
	}

	Stream<String> arguments(String function) {
		return this.names.contains(function) ? arguments(this.expression.toString(), function) : Stream.empty();
	}

	boolean readsIdentity() {
		return !Collections.disjoint(this.names, IDENTITY);
	}

}
