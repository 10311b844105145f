package dev.stoma.internal.support.options;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Gives an option that is left out a default for each {@code stoma.edition}. The field
 * must be nullable; it is filled in before the options are used.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface EditionDefault {

	/** The defaults as YAML spells them, edition 1's first. */
	String[] value();

}
