package dev.stoma.rules;

import java.util.Map;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

/**
 * One thing a rule found wrong. Immutable.
 */
public final class Violation {

	/** The code of the violation that stands for a rule that could not be evaluated. */
	public static final String RULE_ERROR = "rule_error";

	private final Object code;

	private final String message;

	private final @Nullable String field;

	private final Severity severity;

	private final Map<String, Object> details;

	Violation(Object code, String message, @Nullable String field, Severity severity, Map<String, Object> details) {
		this.code = Objects.requireNonNull(code, "code");
		this.message = Objects.requireNonNull(message, "message");
		this.field = field;
		this.severity = Objects.requireNonNull(severity, "severity");
		this.details = details;
	}

	/** A violation of severity {@link Severity#ERROR}. */
	public static Violation of(String code, String message) {
		return new Violation(code, message, null, Severity.ERROR, Map.of());
	}

	/** A violation of severity {@link Severity#ERROR} whose code is your own constant. */
	public static Violation of(Enum<?> code, String message) {
		return new Violation(code, message, null, Severity.ERROR, Map.of());
	}

	/** A copy that is about the given field. */
	public Violation withField(String field) {
		return new Violation(this.code, this.message, field, this.severity, this.details);
	}

	/** A copy with the given severity. */
	public Violation withSeverity(Severity severity) {
		return new Violation(this.code, this.message, this.field, severity, this.details);
	}

	/** A copy with one more detail. */
	public Violation withDetail(String key, Object value) {
		return new Violation(this.code, this.message, this.field, this.severity, Maps.with(this.details, key, value));
	}

	/** The code; for an enum constant, its name. */
	public String code() {
		return (this.code instanceof Enum<?> constant) ? constant.name() : this.code.toString();
	}

	/** The code if it is a constant of the given enum, otherwise {@code null}. */
	public <E extends Enum<E>> @Nullable E code(Class<E> type) {
		return type.isInstance(this.code) ? type.cast(this.code) : null;
	}

	/** What is wrong, for a person to read. */
	public String message() {
		return this.message;
	}

	/** The path of the field, such as {@code items[2].sku}, if it is about one. */
	public @Nullable String field() {
		return this.field;
	}

	/** How much it matters. */
	public Severity severity() {
		return this.severity;
	}

	/** Further facts, in the order they were added. */
	public Map<String, Object> details() {
		return this.details;
	}

	Object rawCode() {
		return this.code;
	}

	boolean denies() {
		return this.severity == Severity.ERROR;
	}

	Violation under(String path) {
		if (this.field == null || this.field.isEmpty()) {
			return withField(path);
		}
		return withField(this.field.startsWith("[") ? path + this.field : path + "." + this.field);
	}

	@Override
	public boolean equals(@Nullable Object other) {
		return other instanceof Violation that && this.code.equals(that.code) && this.message.equals(that.message)
				&& Objects.equals(this.field, that.field) && this.severity == that.severity
				&& this.details.equals(that.details);
	}

	@Override
	public int hashCode() {
		return Objects.hash(this.code, this.message, this.field, this.severity, this.details);
	}

	@Override
	public String toString() {
		return (this.field != null) ? this.field + ": " + this.message : this.message;
	}

}
