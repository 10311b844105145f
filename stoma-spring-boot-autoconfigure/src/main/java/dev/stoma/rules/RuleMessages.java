package dev.stoma.rules;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;

import org.springframework.context.MessageSource;

/**
 * Words violations from a {@link MessageSource}. This is done after the evaluation, so
 * one cached decision serves every language.
 */
public final class RuleMessages {

	private RuleMessages() {
	}

	/**
	 * The decision with its violations in a language. Each message is looked up under
	 * {@code code.field}, with and then without indexes, and then under {@code code}.
	 * Argument 0 is the field, and the details follow in their order. A violation with no
	 * entry keeps its message.
	 */
	public static Decision localize(Decision decision, MessageSource messages, Locale locale) {
		return decision.restated(decision.rule(), decision.outcome(),
				decision.violations().stream().map((violation) -> localize(violation, messages, locale)).toList());
	}

	private static Violation localize(Violation violation, MessageSource messages, Locale locale) {
		String code = violation.code();
		String field = Objects.requireNonNullElse(violation.field(), "");
		List<String> keys = field.isEmpty() ? List.of(code)
				: List.of(code + "." + field, code + "." + field.replaceAll("\\[[^\\]]*]", ""), code);
		Object[] arguments = Stream.concat(Stream.of(field), violation.details().values().stream()).toArray();
		for (String key : keys) {
			// The violation's own message is no default: it would be read as a pattern.
			String message = messages.getMessage(key, arguments, null, locale);
			// A source may be set to answer with the key.
			if (message != null && !message.equals(key)) {
				return new Violation(violation.rawCode(), message, violation.field(), violation.severity(),
						violation.details());
			}
		}
		return violation;
	}

}
