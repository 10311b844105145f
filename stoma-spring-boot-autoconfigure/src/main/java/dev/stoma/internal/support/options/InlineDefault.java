package dev.stoma.internal.support.options;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks the constant that an unset option takes when no {@code instance} is named. Such
 * an option has no initialiser, as giving it together with an instance is a fault.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface InlineDefault {

	/** The option's name, as in YAML. */
	String value();

}
