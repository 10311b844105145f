package dev.stoma.internal.expression;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

import dev.stoma.internal.support.message.GuardReads;
import org.jspecify.annotations.Nullable;

import org.springframework.expression.EvaluationException;
import org.springframework.expression.Expression;
import org.springframework.expression.ParseException;
import org.springframework.expression.ParserContext;
import org.springframework.expression.common.CompositeStringExpression;
import org.springframework.expression.spel.SpelCompilerMode;
import org.springframework.expression.spel.SpelEvaluationException;
import org.springframework.expression.spel.SpelParserConfiguration;
import org.springframework.expression.spel.standard.SpelExpression;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.util.Assert;

/**
 * A SpEL expression that has passed {@link ExpressionCheck}.
 */
public final class ParsedExpression {

	private static final SpelParserConfiguration INTERPRETED = new SpelParserConfiguration(SpelCompilerMode.OFF, null);

	private static final SpelExpressionParser PARSER = new SpelExpressionParser(INTERPRETED);

	/** Each doubles the evaluations. With more, a condition counts as undecided. */
	private static final int MAX_ABSENT_COMPARISONS = 6;

	private final SpelExpression expression;

	private final Set<String> names;

	private final Map<List<String>, Predicate<Variables>> calls;

	private final List<LiteralTest> literalTests;

	private ParsedExpression(SpelExpression expression, Set<String> extraNames) {
		ExpressionCheck check = new ExpressionCheck(extraNames);
		check.visit(expression.getAST(), true);
		this.expression = new SpelExpression(expression.getExpressionString(),
				AbsentComparison.insertInto(expression.getAST()), INTERPRETED);
		this.literalTests = check.literalTests();
		this.names = check.names();
		this.calls = check.calls();
	}

	public static ParsedExpression parse(String text, Set<String> extraNames) {
		Assert.hasText(text, "The expression is empty. In YAML, quote text that starts with #");
		return new ParsedExpression(parsing(() -> PARSER.parseRaw(text)), extraNames);
	}

	static <T> List<T> parseTemplate(String text, Set<String> extraNames, Function<String, T> literal,
			Function<ParsedExpression, T> part) {
		Expression whole = parsing(() -> PARSER.parseExpression(text, ParserContext.TEMPLATE_EXPRESSION));
		Stream<Expression> pieces = (whole instanceof CompositeStringExpression composite)
				? Arrays.stream(composite.getExpressions()) : Stream.of(whole);
		return pieces
			.map((piece) -> (piece instanceof SpelExpression spel) ? part.apply(new ParsedExpression(spel, extraNames))
					: literal.apply(piece.getExpressionString()))
			.toList();
	}

	private static <T> T parsing(Supplier<T> parse) {
		try {
			return parse.get();
		}
		catch (ParseException ex) {
			throw new IllegalArgumentException("The expression is malformed at character " + (ex.getPosition() + 1)
					+ ": " + ex.getSimpleMessage().replaceFirst("^EL\\w+: ", ""));
		}
		catch (IllegalStateException | EvaluationException ex) {
			throw new IllegalArgumentException("The expression is malformed: " + ex.getMessage());
		}
	}

	public @Nullable Object evaluate(Variables variables) {
		return evaluate(root(variables));
	}

	/**
	 * Evaluates a condition. Null counts as false; any other value but a boolean throws.
	 * @return null if the result hangs on an {@link AbsentComparison}
	 */
	public @Nullable Boolean decide(Variables variables) {
		ExpressionRoot root = root(variables);
		boolean holds = holds(root);
		return (root.absentComparisons == 0 || isCertain(holds, root)) ? holds : null;
	}

	/** Whether the result is the same however each absent comparison comes out. */
	private boolean isCertain(boolean result, ExpressionRoot root) {
		int most = root.absentComparisons;
		try {
			for (root.inverted = 1; root.inverted < (1 << most); root.inverted++) {
				root.absentComparisons = 0;
				if (holds(root) != result) {
					return false;
				}
				most = Math.max(most, root.absentComparisons);
				if (most > MAX_ABSENT_COMPARISONS) {
					return false;
				}
			}
			return most <= MAX_ABSENT_COMPARISONS;
		}
		catch (IllegalStateException anotherOutcomeFails) {
			return false;
		}
	}

	private boolean holds(ExpressionRoot root) {
		Object value = evaluate(root);
		if (value == null || value instanceof Boolean) {
			return Boolean.TRUE.equals(value);
		}
		throw new IllegalStateException("The condition \"" + this + "\" gave a value that is not true or false");
	}

	private ExpressionRoot root(Variables variables) {
		GuardReads reads = this.literalTests.isEmpty() ? null : variables.guardReads();
		if (reads != null) {
			this.literalTests.forEach((test) -> test.check(variables, reads));
		}
		return new ExpressionRoot(variables, this.calls);
	}

	private @Nullable Object evaluate(ExpressionRoot root) {
		try {
			return this.expression.getValue(ExpressionRoot.CONTEXT, root);
		}
		catch (RuntimeException ex) {
			// No cause: its message can quote a client's text or a credential.
			String kind = (ex instanceof SpelEvaluationException spel) ? spel.getMessageCode().name()
					: ex.getClass().getSimpleName();
			throw new IllegalStateException("The expression \"" + this + "\" failed: " + kind);
		}
	}

	public Set<String> names() {
		return this.names;
	}

	@Override
	public String toString() {
		return this.expression.getExpressionString();
	}

}
