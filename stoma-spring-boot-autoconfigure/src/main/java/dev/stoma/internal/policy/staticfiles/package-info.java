/**
 * The working parts of {@code static}.
 */
@NullMarked
package dev.stoma.internal.policy.staticfiles;

import org.jspecify.annotations.NullMarked;
