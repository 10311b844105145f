package dev.stoma.internal.expression;

import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.message.GuardReads;
import org.jspecify.annotations.Nullable;

import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.CompoundExpression;
import org.springframework.expression.spel.ast.InlineList;
import org.springframework.expression.spel.ast.MethodReference;
import org.springframework.expression.spel.ast.OpEQ;
import org.springframework.expression.spel.ast.OpNE;
import org.springframework.expression.spel.ast.OperatorMatches;
import org.springframework.expression.spel.ast.PropertyOrFieldReference;
import org.springframework.expression.spel.ast.StringLiteral;

/**
 * A test of the method, the path or a path variable against quoted text. An upstream may
 * read these more leniently than the test does: {@code /Admin} as {@code /admin}, or a
 * POST as the method that {@code X-HTTP-Method-Override} names.
 *
 * @param subject {@code method}, {@code path} or {@code param}
 * @param variable the name of the path variable
 * @param exact the test as it is written
 * @param lenient the test for a {@link LenientReadings#segment leniently read} value
 */
record LiteralTest(String subject, String variable, Predicate<String> exact, Predicate<String> lenient) {

	/** The tests that this one node makes. */
	static List<LiteralTest> in(SpelNode node) {
		if (node instanceof OpEQ || node instanceof OpNE) {
			return Stream
				.concat(of(node.getChild(0), "equals", node.getChild(1)),
						of(node.getChild(1), "equals", node.getChild(0)))
				.toList();
		}
		if (node instanceof OperatorMatches) {
			return of(node.getChild(0), "matches", node.getChild(1)).toList();
		}
		if (!(node instanceof CompoundExpression && node.getChild(1) instanceof MethodReference call
				&& call.getChildCount() == 1)) {
			return List.of();
		}
		if (node.getChild(0) instanceof InlineList list && call.getName().equals("contains")) {
			return IntStream.range(0, list.getChildCount())
				.boxed()
				.flatMap((i) -> of(call.getChild(0), "equals", list.getChild(i)))
				.toList();
		}
		return of(node.getChild(0), call.getName(), call.getChild(0)).toList();
	}

	private static Stream<LiteralTest> of(SpelNode subject, String operation, SpelNode operand) {
		String text = text(operand);
		Predicate<String> exact = (text != null) ? test(operation, text, 0) : null;
		if (text == null || exact == null) {
			return Stream.empty();
		}
		Predicate<String> lenient = Objects
			.requireNonNull(test(operation, operation.equals("matches") ? text : LenientReadings.foldCase(text),
					Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE));
		if (subject instanceof PropertyOrFieldReference name && Set.of("method", "path").contains(name.getName())) {
			return Stream.of(new LiteralTest(name.getName(), "", exact, lenient));
		}
		// A regex over a variable, such as [a-z]+, checks its form and names no resource.
		String variable = (subject instanceof MethodReference call && call.getName().equals("param")
				&& !operation.equals("matches")) ? text(call.getChild(0)) : null;
		return (variable != null) ? Stream.of(new LiteralTest("param", variable, exact, lenient)) : Stream.empty();
	}

	private static @Nullable String text(SpelNode node) {
		return (node instanceof StringLiteral literal) ? String.valueOf(literal.getLiteralValue().getValue()) : null;
	}

	private static @Nullable Predicate<String> test(String operation, String text, int regexFlags) {
		return switch (operation) {
			case "equals" -> text::equals;
			case "startsWith" -> (value) -> value.startsWith(text);
			case "endsWith" -> (value) -> value.endsWith(text);
			case "contains" -> (value) -> value.contains(text);
			case "matches" -> Pattern.compile(text, regexFlags).asMatchPredicate();
			default -> null;
		};
	}

	/** Tells a guard if the upstream's reading could give another result. */
	void check(Variables variables, GuardReads reads) {
		Object read = this.variable.isEmpty() ? variables.value(this.subject)
				: variables.call(this.subject, this.variable);
		if (!(read instanceof String value)) {
			return;
		}
		if (this.subject.equals("method")) {
			if (variables.methodOverrides()
				.stream()
				.anyMatch((other) -> this.exact.test(other) != this.exact.test(value))) {
				reads.ambiguous("The request names a second method to be taken for");
			}
		}
		else if (isReadOtherwise(value)) {
			reads.ambiguous("The path is another spelling of one that a guard names");
		}
		else if (this.subject.equals("path") && variables.pathOverrides()
			.stream()
			.anyMatch((other) -> RequestTargets.hasDotSegments(other)
					|| holdsLeniently(other) != this.exact.test(value))) {
			reads.ambiguous("The request names a second path to be taken for");
		}
	}

	private boolean isReadOtherwise(String value) {
		return this.exact.test(value) ? LenientReadings.hasDelimiter(value) && !holdsLeniently(value)
				: holdsLeniently(value);
	}

	private boolean holdsLeniently(String value) {
		return this.lenient
			.test((value.startsWith("/") ? "/" : "") + String.join("/", LenientReadings.segments(value, true)));
	}

}
