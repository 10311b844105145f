package dev.stoma.spi;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks the options type of a policy that a route stored through the admin API may
 * declare. Such a route is trusted less than a file, so without this mark it can use the
 * policy only by naming an entry of {@code stoma.definitions}. Mark each nested options
 * type too.
 * <p>
 * Mark a type only if no value of its options can make the policy read a file, a secret
 * or a bean, or call an address, other than through its {@link dev.stoma.PolicyContext},
 * which holds a stored route to its limits. Secret options and those that name a bean are
 * still refused.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface Storable {

}
