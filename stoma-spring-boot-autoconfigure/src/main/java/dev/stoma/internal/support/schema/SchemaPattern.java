package dev.stoma.internal.support.schema;

import java.util.function.Predicate;
import java.util.regex.Pattern;

import com.networknt.schema.regex.RegularExpression;
import com.networknt.schema.regex.RegularExpressions;

import org.springframework.util.function.SingletonSupplier;

/**
 * A schema's regular expression, matched in time linear in the text. RE2 does that by
 * construction; for what it lacks, such as look-ahead, the JDK's engine gets a budget.
 */
public final class SchemaPattern implements RegularExpression {

	private static final Pattern UNICODE_ESCAPE = Pattern.compile("(?<!\\\\)\\\\u([0-9a-fA-F]{4})");

	private static final int STEPS_PER_CHARACTER = 200;

	private final Pattern backtracking;

	/**
	 * Built on first use, as "format: regex" has a client's text compiled but not run.
	 */
	private final SingletonSupplier<Predicate<String>> matcher;

	public SchemaPattern(String regex) {
		this.backtracking = Pattern.compile(
				RegularExpressions.replaceDollarAnchors(RegularExpressions.replaceLongformCharacterProperties(regex)));
		this.matcher = SingletonSupplier.of(() -> matcher(regex));
	}

	private Predicate<String> matcher(String regex) {
		try {
			var linear = com.google.re2j.Pattern.compile(UNICODE_ESCAPE.matcher(regex).replaceAll("\\\\x{$1}"));
			return (text) -> linear.matcher(text).find();
		}
		catch (com.google.re2j.PatternSyntaxException ex) {
			return this::backtrack;
		}
	}

	private boolean backtrack(String text) {
		try {
			return this.backtracking.matcher(new Metered(text)).find();
		}
		catch (StackOverflowError ex) {
			throw tooCostly();
		}
	}

	@Override
	public boolean matches(String text) {
		return this.matcher.obtain().test(text);
	}

	private static RuntimeException tooCostly() {
		return new TooCostlyException("a string takes too long to match against its pattern");
	}

	private static final class Metered implements CharSequence {

		private final String text;

		private long steps;

		Metered(String text) {
			this.text = text;
			this.steps = (text.length() + 1L) * STEPS_PER_CHARACTER;
		}

		@Override
		public char charAt(int index) {
			if (--this.steps < 0) {
				throw tooCostly();
			}
			return this.text.charAt(index);
		}

		@Override
		public int length() {
			return this.text.length();
		}

		@Override
		public CharSequence subSequence(int start, int end) {
			return this.text.subSequence(start, end);
		}

		@Override
		public String toString() {
			return this.text;
		}

	}

}
