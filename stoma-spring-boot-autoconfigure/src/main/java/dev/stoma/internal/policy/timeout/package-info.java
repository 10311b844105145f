/**
 * {@code timeout} bounds the wait for a response's headers, and optionally the pauses in
 * its body.
 */
@NullMarked
package dev.stoma.internal.policy.timeout;

import org.jspecify.annotations.NullMarked;
