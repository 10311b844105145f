/**
 * The working parts of {@code compress}.
 */
@NullMarked
package dev.stoma.internal.policy.compress;

import org.jspecify.annotations.NullMarked;
