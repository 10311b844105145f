package dev.stoma.spi;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks the options class of a policy that does not need the request id in SLF4J's MDC,
 * because it logs nothing for a request or names the id itself. That spares each request
 * the cost of setting it.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface WithoutMdc {

}
