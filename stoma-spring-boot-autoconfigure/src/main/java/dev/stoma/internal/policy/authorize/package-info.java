/**
 * {@code authorize} compiles its clauses into one rule at start-up. A request passes if
 * the rule allows it, or in audit mode with a line in the log.
 */
@NullMarked
package dev.stoma.internal.policy.authorize;

import org.jspecify.annotations.NullMarked;
