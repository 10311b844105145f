package dev.stoma.rules;

import java.util.Comparator;
import java.util.Objects;

import jakarta.validation.ConstraintViolation;
import jakarta.validation.ElementKind;
import jakarta.validation.Path;
import jakarta.validation.Validator;

/**
 * Jakarta Bean Validation as a rule. Needs an implementation on the class path, such as
 * the one in {@code spring-boot-starter-validation}.
 */
public final class BeanValidation {

	private static final Comparator<Violation> STABLE_ORDER = Comparator
		.comparing((Violation violation) -> Objects.requireNonNullElse(violation.field(), ""))
		.thenComparing((violation) -> violation.code())
		.thenComparing(Violation::message);

	private BeanValidation() {
	}

	/**
	 * A rule named {@code Valid} that reports each broken constraint, sorted by field,
	 * with the annotation's simple name as its code. The rejected value is left out.
	 */
	public static <T> Rule<T> rule(Validator validator, Class<?>... groups) {
		Objects.requireNonNull(validator, "validator");
		Class<?>[] fixedGroups = groups.clone();
		return Rule.reporting("Valid",
				(subject, context) -> validator.validate(subject, fixedGroups)
					.stream()
					.map(BeanValidation::convert)
					.sorted(STABLE_ORDER)
					.toList());
	}

	private static Violation convert(ConstraintViolation<?> broken) {
		String code = broken.getConstraintDescriptor().getAnnotation().annotationType().getSimpleName();
		Violation violation = Violation.of(code, broken.getMessage());
		String field = field(broken.getPropertyPath());
		return field.isEmpty() ? violation : violation.withField(field);
	}

	/** Path.toString() is unspecified, and may read {@code tags[0].<list element>}. */
	private static String field(Path path) {
		StringBuilder field = new StringBuilder();
		for (Path.Node node : path) {
			if (node.isInIterable()) {
				Object position = (node.getIndex() != null) ? node.getIndex() : node.getKey();
				field.append('[').append(Objects.toString(position, "")).append(']');
			}
			if (node.getKind() == ElementKind.PROPERTY) {
				field.append(field.isEmpty() ? "" : ".").append(node.getName());
			}
		}
		return field.toString();
	}

}
