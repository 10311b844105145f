package dev.stoma;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Lets the conditions and templates in an option use more names than the request's.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface Reads {

	/** Stands for {@code status} and {@code responseHeader('x')}. */
	String RESPONSE = "response";

	/** {@link #RESPONSE}, and names whose values the policy supplies as it evaluates. */
	String[] value();

}
