package dev.stoma.rules;

import java.util.Map;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

/** What a rule's violations should say; {@code null} keeps what they say already. */
record Label(@Nullable Object code, @Nullable String message, @Nullable String field, Severity severity,
		Map<String, Object> details) {

	static final Label NONE = new Label(null, null, null, Severity.ERROR, Map.of());

	Label withCode(Object code) {
		return new Label(code, this.message, this.field, this.severity, this.details);
	}

	Label withMessage(String message) {
		return new Label(this.code, message, this.field, this.severity, this.details);
	}

	Label withField(String field) {
		return new Label(this.code, this.message, field, this.severity, this.details);
	}

	Label withSeverity(Severity severity) {
		return new Label(this.code, this.message, this.field, Objects.requireNonNull(severity), this.details);
	}

	Label withDetail(String key, Object value) {
		return new Label(this.code, this.message, this.field, this.severity, Maps.with(this.details, key, value));
	}

	boolean hasWording() {
		return this.code != null || this.message != null;
	}

	Violation apply(Violation violation) {
		return new Violation(Objects.requireNonNullElse(this.code, violation.rawCode()),
				Objects.requireNonNullElse(this.message, violation.message()),
				(this.field != null) ? this.field : violation.field(),
				violation.denies() ? this.severity : violation.severity(),
				Maps.merge(violation.details(), this.details));
	}

}
