/**
 * Timing, tracing and debug headers, built into only those routes that use them.
 */
@NullMarked
package dev.stoma.internal.observe;

import org.jspecify.annotations.NullMarked;
